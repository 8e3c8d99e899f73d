package mbfb.ioc.client;

import java.util.HashSet;
import java.util.Set;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/**
 * Passes on JCA's warnings until it is closed, each once and as one line. Left alone, JCA prints a
 * stack trace for every search that it cannot send.
 */
final class JcaWarnings extends Handler {
  private static final int MAX_REMEMBERED = 1000;

  /** The logger is held here, because it would lose its settings if it were garbage collected. */
  static final Logger JCA_LOG = Logger.getLogger("com.cosylab.epics.caj");

  private final ClientLog log;
  private final Set<String> seen = new HashSet<>();

  JcaWarnings(ClientLog log) {
    this.log = log;
    JCA_LOG.setLevel(Level.WARNING);
    JCA_LOG.setUseParentHandlers(false);
    JCA_LOG.addHandler(this);
  }

  @Override
  public synchronized void publish(LogRecord record) {
    Throwable cause = record.getThrown();
    String message = "JCA: " + record.getMessage() + (cause == null ? "" : " (" + cause + ")");
    if (seen.size() == MAX_REMEMBERED) {
      seen.clear();
    }
    if (seen.add(message)) {
      log.warn(message);
    }
  }

  @Override
  public void flush() {}

  @Override
  public void close() {
    JCA_LOG.removeHandler(this);
  }
}
