package mbfb.ioc.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A line on standard error that shows what a command is doing now. It is shown only if standard
 * error is a terminal.
 */
final class ProgressLine implements AutoCloseable {
  private static final String ERASE_LINE = "\r\033[K";

  private final PrintWriter err;
  private final boolean visible = errorIsTerminal();
  private String shown = "";

  ProgressLine(PrintWriter err) {
    this.err = err;
  }

  void show(String stage) {
    if (visible && !stage.equals(shown)) {
      shown = stage;
      err.print(ERASE_LINE + stage);
      err.flush();
    }
  }

  @Override
  public void close() {
    show("");
  }

  /**
   * Returns whether standard error is a terminal. {@link System#console} cannot tell: it looks at
   * the other two streams, and its meaning varies with the JDK.
   */
  private static boolean errorIsTerminal() {
    try {
      return !"dumb".equals(System.getenv("TERM"))
          && Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
              .toString()
              .matches("/dev/(pts/|tty).*");
    } catch (IOException e) {
      return false;
    }
  }
}
