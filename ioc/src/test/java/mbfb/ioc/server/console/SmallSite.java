package mbfb.ioc.server.console;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import mbfb.db.Database;
import mbfb.db.load.AccessRules;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.LoggedPuts;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.ServedDatabase.Policy;

/** A few records behind a console, with the lines of their put log. */
final class SmallSite implements AutoCloseable {
  final Database database;
  final List<String> logged = new CopyOnWriteArrayList<>();
  private final Path folder;
  private final PutLog putLog = PutLog.to(new LoggedPuts(logged));

  SmallSite(Path folder) throws Exception {
    this.folder = folder;
    String records =
        """
        record(ao, gain) {
          field(DESC, "Loop gain") field(EGU, "µs") field(PREC, 2) field(DRVL, -5) field(DRVH, 9)
          field(HIGH, 8) field(HSV, MINOR) field(VAL, 1.5) field(PINI, YES) info(help, "Be gentle.")
          info("mbfb:alarm", "The gain is high") info("mbfb:guidance", "Lower it by 3 µs.")
          info("mbfb:confirm", "Really?") info("mbfb:confirmValues", " 2  3")
        }
        record(longout, count) { field(ASG, SECRET) }
        record(bo, switch) { field(ZNAM, Off) field(ONAM, On) }
        record(stringout, name) {}
        record(waveform, wave) { field(FTVL, SHORT) field(NELM, 16000) field(INP, [1, -2]) field(PINI, YES) }
        record(lsi, "PM:FILE") { field(ASG, SECRET) }
        record(waveform, "ADC:RING:DATA") {}
        record(waveform, "DAC:RING:DATA") {}
        """;
    database =
        Database.builder(Map.of(), (name, monitored, listener) -> null)
            .load(Files.writeString(folder.resolve("site.db"), records), Map.of())
            .build();
    database.start();
  }

  ConsoleSite console(boolean writable) {
    Policy policy = writable ? Policy.ACCESS_RULES : Policy.READ_ONLY;
    return new ConsoleSite(
        new ServedDatabase(database, putLog, policy, new ConnectedClients("the console")),
        "",
        "1.0",
        false,
        folder,
        null);
  }

  void applyRules(String rules) throws Exception {
    database
        .access()
        .apply(AccessRules.read(Files.writeString(folder.resolve("site.acf"), rules), Map.of()));
  }

  @Override
  public void close() {
    putLog.close();
    database.close();
  }
}
