package mbfb.ioc.server;

import java.util.List;
import mbfb.ioc.putlog.PutLog;

/** Keeps the lines of a put log in memory. */
public record LoggedPuts(List<String> lines) implements PutLog.Sink {
  @Override
  public void write(String line) {
    lines.add(line);
  }

  @Override
  public void flush() {}

  @Override
  public void close() {}
}
