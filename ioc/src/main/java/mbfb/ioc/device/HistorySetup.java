package mbfb.ioc.device;

import java.nio.file.Path;
import java.util.Map;
import java.util.function.Supplier;
import mbfb.db.device.DeviceResult;

/**
 * How measurements are kept.
 *
 * @param maxBytes the most that their files may take together
 * @param outside gives the other PVs to save, by their full names, without waiting for any
 */
public record HistorySetup(
    Path folder, long maxBytes, Supplier<Map<String, DeviceResult>> outside) {}
