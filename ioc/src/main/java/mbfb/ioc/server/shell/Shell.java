package mbfb.ioc.server.shell;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOError;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import mbfb.ioc.concurrent.Worker;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jline.reader.Candidate;
import org.jline.reader.Completer;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.UserInterruptException;
import org.jline.terminal.Attributes;
import org.jline.terminal.Size;
import org.jline.terminal.Sized;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Reads commands from standard input on a thread of its own: with editing and completion on a
 * terminal, and plainly from a pipe. The end of the input ends the shell, never the IOC.
 */
public final class Shell implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(Shell.class);
  private static final String PROMPT = "mbfb> ";

  /**
   * One Ctrl-D by mistake must not end the shell. A terminal that has gone away reports the end of
   * input again and again, and this many in a row do end it.
   */
  private static final int MAX_ENDS_IN_A_ROW = 5;

  /** procServ's terminal has the size 0 by 0, on which JLine would show nothing that is typed. */
  private static final Sized ASSUMED_SIZE = Size.of(132, 50);

  private final ShellCommands commands;
  private volatile @Nullable Runnable restoreTerminal;

  private Shell(ShellCommands commands) {
    this.commands = commands;
  }

  public static Shell start(ShellCommands commands, PrintWriter out) {
    Shell shell = new Shell(commands);
    Worker.daemonThread("shell", () -> shell.run(out)).start();
    return shell;
  }

  @SuppressWarnings("SystemConsoleNull") // On JDK 22 to 24 a pipe gets JLine's plain terminal.
  private void run(PrintWriter out) {
    try {
      if (System.console() == null) {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
          commands.execute(line, out);
        }
      } else if (!isInBackground()) {
        readFromTerminal();
      }
    } catch (IOException | IOError e) {
      LOG.debug("The shell has lost its input", e);
    }
  }

  private void readFromTerminal() throws IOException {
    // JLine would ask the terminal about grapheme clusters, and the questions would fill a log.
    Terminal terminal =
        TerminalBuilder.builder()
            .system(true)
            .dumb(true)
            .graphemeCluster(false)
            .encoding(UTF_8)
            .build();
    if (terminal.getColumns() == 0 || terminal.getRows() == 0) {
      terminal.setSize(ASSUMED_SIZE);
    }
    Attributes original = terminal.getAttributes();
    restoreTerminal = () -> terminal.setAttributes(original);
    Completer completer =
        (reader, line, candidates) ->
            (line.wordIndex() == 0
                    ? ShellCommands.NAMES
                    : line.wordIndex() == 1 ? commands.complete(line.word()) : List.<String>of())
                .forEach(name -> candidates.add(new Candidate(name)));
    LineReader reader =
        LineReaderBuilder.builder()
            .terminal(terminal)
            .completer(completer)
            .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
            .option(LineReader.Option.BRACKETED_PASTE, false)
            .build();
    for (int ends = 0; ends < MAX_ENDS_IN_A_ROW && !commands.hasStopped(); ) {
      try {
        String line = reader.readLine(PROMPT);
        ends = 0;
        commands.execute(line, terminal.writer());
      } catch (UserInterruptException e) {
        commands.stop();
      } catch (EndOfFileException e) {
        ends++;
      }
    }
  }

  /**
   * Whether another process group is in the foreground. If so, the shell must leave the terminal
   * alone.
   */
  private static boolean isInBackground() {
    try {
      String status = Files.readString(Path.of("/proc/self/stat"), ISO_8859_1);
      String[] afterName = status.substring(status.lastIndexOf(')') + 2).split(" ", -1);
      String ownGroup = afterName[2];
      String foregroundGroup = afterName[5];
      return !foregroundGroup.equals("-1") && !foregroundGroup.equals(ownGroup);
    } catch (IOException e) {
      return false;
    }
  }

  /** Leaves the terminal as it was found, even in the middle of a line. */
  @Override
  public void close() {
    Runnable restore = restoreTerminal;
    try {
      if (restore != null) {
        restore.run();
      }
    } catch (IOError e) {
      LOG.debug("The terminal has gone", e);
    }
  }
}
