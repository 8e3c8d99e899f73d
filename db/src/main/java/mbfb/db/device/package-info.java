/**
 * What a driver implements to stand behind records: a {@link mbfb.db.device.DeviceSupport} for each
 * DTYP, which makes a {@link mbfb.db.device.Device} for each record.
 */
@NullMarked
package mbfb.db.device;

import org.jspecify.annotations.NullMarked;
