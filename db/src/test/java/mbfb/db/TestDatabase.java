package mbfb.db;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import mbfb.db.core.PutCallback;
import mbfb.db.device.DeviceSupport;
import mbfb.db.load.LoadException;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** A running database made from text, with short calls for what tests do to it. */
public final class TestDatabase implements AutoCloseable {
  public final Database database;

  /** Waits for the scan thread. The limit is generous, since only a failing test reaches it. */
  static ConditionFactory eventually() {
    return Awaitility.await().atMost(Duration.ofMinutes(2));
  }

  public TestDatabase(String text) throws IOException, LoadException {
    this(text, Map.of());
  }

  public TestDatabase(String text, Map<String, DeviceSupport> devices)
      throws IOException, LoadException {
    this(
        text,
        Database.builder(
            devices,
            (name, monitored, listener) -> {
              throw new AssertionError("a remote link to " + name);
            }));
  }

  TestDatabase(String text, Database.Builder builder) throws IOException, LoadException {
    Path file = Files.createTempFile("test", ".db");
    try {
      Files.writeString(file, text);
      database = builder.load(file, Map.of()).build();
    } finally {
      Files.delete(file);
    }
    database.start();
  }

  public Reading read(String name) throws ValueException {
    Reading reading = new Reading();
    database.open(name).read(reading);
    return reading;
  }

  public double number(String name) throws ValueException {
    return read(name).value().toDouble();
  }

  public String text(String name) throws ValueException {
    return database.open(name).toText(read(name).value());
  }

  /** The alarm as {@code STATUS/SEVERITY}. */
  public String alarm(String record) throws ValueException {
    return text(record + ".STAT") + "/" + text(record + ".SEVR");
  }

  public void put(String name, double number) throws ValueException {
    database.open(name).put(Value.of(number));
  }

  public void put(String name, String text) throws ValueException {
    database.open(name).put(Value.of(text));
  }

  /** Starts a put-callback, whose outcome is "done" or the reason it failed. */
  public CompletableFuture<String> call(String name, double number) throws ValueException {
    return PutCallback.put(database.open(name), Value.of(number))
        .thenApply(failure -> failure.orElse("done"));
  }

  @Override
  public void close() {
    database.close();
  }
}
