package mbfb.ioc.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.List;
import mbfb.ioc.putlog.PutLog;

/** Keeps the lines of a put log in memory. */
public record LoggedPuts(List<String> lines) implements PutLog.Sink {
  @Override
  public void write(ByteBuffer written) {
    UTF_8.decode(written).toString().lines().forEach(lines::add);
  }
}
