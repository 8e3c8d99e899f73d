package mbfb.ioc.server.ca;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import mbfb.db.Database;
import mbfb.db.core.RemoteChannels;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceSupport;
import mbfb.db.load.LoadException;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.ServedDatabase.Policy;

/** The database behind the protocol tests. The record {@code slow} finishes when it is told to. */
final class ServedRecords implements AutoCloseable {
  final Database database;
  final List<String> written = new CopyOnWriteArrayList<>();
  DeviceRecord slow;

  ServedRecords(Path folder) throws IOException, LoadException {
    Path file =
        Files.writeString(
            folder.resolve("served.db"),
            """
        record(ao, a) { field(VAL, 1.5) field(PINI, YES) }
        record(stringout, s) { field(VAL, abc) }
        record(waveform, w) { field(FTVL, DOUBLE) field(NELM, 100000) field(INP, [1, 2]) }
        record(waveform, texts) { field(NELM, 2) }
        record(ao, slow) { field(DTYP, held) field(OUT, "@") }
        """);
    DeviceSupport held =
        (record, address) -> {
          slow = record;
          return value -> {
            written.add(value.toString());
            return null;
          };
        };
    database =
        Database.builder(
                Map.of("held", held), (name, monitored, listener) -> RemoteChannels.NEVER_CONNECTED)
            .load(file, Map.of())
            .build();
    database.start();
  }

  /** The records under the access rules, with the usual limits and no put log. */
  ServedDatabase served() {
    return served(new ConnectedClients("Channel Access"));
  }

  ServedDatabase served(ConnectedClients clients) {
    return new ServedDatabase(database, PutLog.OFF, Policy.ACCESS_RULES, clients);
  }

  @Override
  public void close() {
    database.close();
  }
}
