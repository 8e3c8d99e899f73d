package mbfb.ioc.server.pva;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import mbfb.db.Database;
import mbfb.db.core.RemoteChannels;
import mbfb.db.device.DeviceSupport;
import mbfb.db.load.LoadException;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.WireArrays;

/** A running database and the state of a pvAccess server for it. */
final class Served implements AutoCloseable {
  final Database database;
  final ServerState state;

  Served(Path file, Map<String, DeviceSupport> devices, PutLog log) throws LoadException {
    database =
        Database.builder(devices, (name, monitored, listener) -> RemoteChannels.NEVER_CONNECTED)
            .load(file, Map.of())
            .build();
    database.start();
    ServedDatabase served =
        new ServedDatabase(
            database, log, ServedDatabase.Policy.ACCESS_RULES, new ConnectedClients("pvAccess"));
    state = new ServerState(served, new WireArrays(), Duration.ofSeconds(40), "1.2.3");
  }

  /** Serves the records of the differential test. */
  static Served ofScript() throws LoadException {
    return new Served(Script.DATABASE, Map.of(), PutLog.OFF);
  }

  @Override
  public void close() {
    state.roles().close();
    state.arrays().close();
    database.close();
  }
}
