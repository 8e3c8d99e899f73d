package mbfb.ioc.server.shell;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import mbfb.ioc.server.ServedDatabase;

/** Makes puts through the shell, for tests in other packages. */
public final class ShellPuts {
  private ShellPuts() {}

  /** Puts text with dbpf, and returns whether an error is printed. */
  public static boolean fails(ServedDatabase served, String pv, String text) {
    StringWriter out = new StringWriter();
    new ShellCommands(served, List.of(), () -> {}, () -> {})
        .execute("dbpf " + pv + " " + text, new PrintWriter(out));
    return out.toString().startsWith("Error: ");
  }
}
