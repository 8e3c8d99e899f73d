package mbfb.ioc.config;

import java.nio.file.Path;
import mbfb.driver.crate.CrateSetup;

/**
 * What a configuration file says.
 *
 * @param lockDirectory where the files lie that keep two writers off one board
 * @param simulated whether the crate is that of {@code mbfb sim}
 */
public record IocConfig(
    String prefix,
    CrateSetup crate,
    Path lockDirectory,
    boolean simulated,
    ConsoleConfig console) {}
