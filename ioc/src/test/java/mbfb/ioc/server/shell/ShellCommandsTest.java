package mbfb.ioc.server.shell;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import mbfb.db.Database;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.ServedDatabase.Policy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ShellCommandsTest {
  @Test
  void aScriptWritesNothingAfterItsExit(@TempDir Path folder) throws Exception {
    Path records = Files.writeString(folder.resolve("a.db"), "record(longout, a)");
    StringWriter text = new StringWriter();
    PrintWriter out = new PrintWriter(text);
    try (Database database =
        Database.builder(Map.of(), (name, monitored, listener) -> null)
            .load(records, Map.of())
            .build()) {
      database.start();
      ServedDatabase served =
          new ServedDatabase(
              database, PutLog.OFF, Policy.UNRESTRICTED, new ConnectedClients("test"));
      ShellCommands shell =
          new ShellCommands(served, List.of(), () -> {}, () -> out.println("stop"));

      for (String line : List.of("exit-now", "dbpf a 1", "exit()", "dbpf a 2")) {
        shell.execute(line, out);
      }
    }
    assertThat(text.toString().lines())
        .containsExactly("Error: there is no command exit-now; try help", "DBF_LONG: 1", "stop");
  }
}
