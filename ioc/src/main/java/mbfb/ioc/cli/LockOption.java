package mbfb.ioc.cli;

import java.io.IOException;
import java.util.List;
import mbfb.driver.BoardType;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.BoardLocks;
import mbfb.ioc.config.IocConfig;
import org.apache.logging.log4j.LogManager;
import picocli.CommandLine.Option;

/** The option of the commands that write to boards. */
final class LockOption {
  @Option(names = "--force", description = "Go ahead even if another process holds the boards.")
  boolean force;

  BoardLocks acquire(IocConfig config, List<BoardType> boards) throws IOException {
    try {
      return BoardLocks.acquire(config.lockDirectory(), config.crate(), boards);
    } catch (RefusedException inUse) {
      if (!force) {
        throw new IOException(inUse.getMessage() + "; stop that, or give --force", inUse);
      }
      LogManager.getLogger(LockOption.class).warn("Forced, although {}", inUse.getMessage());
      return BoardLocks.acquire(config.lockDirectory(), config.crate(), List.of());
    }
  }
}
