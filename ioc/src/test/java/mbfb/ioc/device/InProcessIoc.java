package mbfb.ioc.device;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import mbfb.db.Database;
import mbfb.db.core.PutCallback;
import mbfb.db.core.RemoteChannels;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/** The boards' records, running, with no prefix and no server. */
record InProcessIoc(CrateDevices devices, Database database) implements AutoCloseable {
  static final RemoteChannels NO_REMOTE_PVS =
      (name, monitored, listener) -> {
        throw new AssertionError(name);
      };

  static InProcessIoc start(CrateDevices devices) throws Exception {
    Database.Builder builder = Database.builder(Map.of(CrateDevices.DTYP, devices), NO_REMOTE_PVS);
    devices.templates("", (file, macros) -> builder.loadResource(CrateDevices.class, file, macros));
    Database database = builder.build();
    devices.start();
    database.start();
    return new InProcessIoc(devices, database);
  }

  Reading read(String name) throws ValueException {
    Reading reading = new Reading();
    database.open(name).read(reading);
    return reading;
  }

  /** Completes with whether the put succeeded. */
  CompletableFuture<Boolean> put(String name, Value value) throws ValueException {
    CompletableFuture<Boolean> succeeded = new CompletableFuture<>();
    new PutCallback() {
      @Override
      protected void completed(String failure) {
        succeeded.complete(failure == null);
      }
    }.start(database.open(name), value);
    return succeeded;
  }

  @Override
  public void close() {
    devices.close();
    database.close();
  }
}
