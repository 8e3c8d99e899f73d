/**
 * The device support that joins records to the boards and the simulator, with the templates that
 * define those records. {@link mbfb.ioc.device.CrateDevices} is the way in.
 */
@NullMarked
package mbfb.ioc.device;

import org.jspecify.annotations.NullMarked;
