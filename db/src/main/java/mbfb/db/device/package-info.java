/**
 * The interfaces that a driver implements to serve records. There is one {@link
 * mbfb.db.device.DeviceSupport} for each DTYP, and it makes a {@link mbfb.db.device.Device} for
 * each record.
 */
@NullMarked
package mbfb.db.device;

import org.jspecify.annotations.NullMarked;
