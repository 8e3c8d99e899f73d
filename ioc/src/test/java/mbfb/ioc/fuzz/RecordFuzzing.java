package mbfb.ioc.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.util.Map;
import mbfb.db.Database;
import mbfb.db.core.Channel;
import mbfb.db.core.PutCallback;
import mbfb.db.core.RemoteChannels;
import mbfb.db.load.LoadException;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/** Feeds arbitrary bytes to the parsers that work on records: those of fields, links and names. */
final class RecordFuzzing {
  private static Database named;

  private RecordFuzzing() {}

  /** Opens and reads a channel, with its filters. All inputs share one database. */
  static void channelName(byte[] bytes) throws Exception {
    if (named == null) {
      named =
          load(
              "record(ai, a) record(aai, w) { field(NELM, 9) field(FTVL, LONG) field(INP, [1, 2, 3]) }"
                  .getBytes(ISO_8859_1));
    }
    read(named.open(new String(bytes, ISO_8859_1)));
  }

  static void loadAndProcess(byte[] bytes) throws IOException, LoadException, ValueException {
    try (Database database = load(bytes)) {
      database.start();
      for (Database.Summary record : database.records()) {
        // Unlike a plain put, this does not throw if a link is still connecting.
        var unused = PutCallback.put(database.open(record.name() + ".PROC"), Value.of(1));
        read(database.open(record.name()));
      }
    }
  }

  private static void read(Channel channel) {
    channel.read(new Reading());
    channel.describe(new Metadata());
  }

  private static Database load(byte[] bytes) throws IOException, LoadException {
    return Database.builder(Map.of(), (name, monitored, listener) -> RemoteChannels.NEVER_CONNECTED)
        .load(FileFuzzing.file("records.db", bytes), Map.of())
        .build();
  }
}
