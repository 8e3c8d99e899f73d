package mbfb.ioc.concurrent;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.LogEvent;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.appender.AbstractAppender;
import org.apache.logging.log4j.core.config.Property;

/** Collects the exceptions that are logged until it is closed. */
public final class LoggedErrors extends AbstractAppender implements AutoCloseable {
  private final List<Throwable> thrown = new CopyOnWriteArrayList<>();
  private final Logger root = (Logger) LogManager.getRootLogger();

  public LoggedErrors() {
    super("errors", null, null, true, Property.EMPTY_ARRAY);
    start();
    root.addAppender(this);
  }

  public List<Throwable> thrown() {
    return thrown;
  }

  @Override
  public void append(LogEvent event) {
    if (event.getThrown() != null) {
      thrown.add(event.getThrown());
    }
  }

  @Override
  public void close() {
    root.removeAppender(this);
  }
}
