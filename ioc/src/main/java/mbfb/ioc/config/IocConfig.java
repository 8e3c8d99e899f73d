package mbfb.ioc.config;

import java.nio.file.Path;
import mbfb.driver.crate.CrateSetup;

/**
 * The content of a configuration file.
 *
 * @param lockDirectory the folder of the lock files that keep two processes from writing to one
 *     board
 * @param simulated whether the crate is one that {@code mbfb sim} simulates
 * @param pva whether to serve pvAccess too
 */
public record IocConfig(
    String prefix,
    CrateSetup crate,
    Path lockDirectory,
    boolean simulated,
    boolean pva,
    ConsoleConfig console,
    HistoryConfig history) {}
