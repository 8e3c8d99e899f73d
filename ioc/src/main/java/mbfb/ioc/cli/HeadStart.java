package mbfb.ioc.cli;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import mbfb.ioc.concurrent.Worker;
import mbfb.ioc.server.Sockets;
import org.apache.logging.log4j.LogManager;
import org.jspecify.annotations.Nullable;

/** Sets up Log4j and Netty on a second core while the first reads the options and the records. */
final class HeadStart {
  private static volatile @Nullable CompletableFuture<?> logging;

  private HeadStart() {}

  static void begin() {
    Executor newThread = task -> Worker.daemonThread("head-start", task).start();
    CompletableFuture<?> configured =
        CompletableFuture.supplyAsync(LogManager::getRootLogger, newThread);
    logging = configured;
    Future<?> unused = configured.thenRunAsync(Sockets::preload, newThread);
  }

  /** Waits until Log4j has read its configuration, because what is logged before would be lost. */
  static void awaitLogging() {
    CompletableFuture<?> configured = logging;
    if (configured != null) {
      configured.join();
    }
  }
}
