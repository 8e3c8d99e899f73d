package mbfb.ioc.client;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import mbfb.db.Database;
import mbfb.db.load.AccessRules;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.ServedDatabase.Policy;
import mbfb.ioc.server.WireArrays;
import mbfb.ioc.server.ca.CaServer;
import mbfb.ioc.server.ca.CaSettings;

/** Records, their links and their server, in this process and on private ports. */
final class LoopbackIoc implements AutoCloseable {
  final Map<String, String> variables = new HashMap<>(Loopback.allocate().variables());

  private final Path folder;
  private final CajLinks links;
  private final Database database;
  private CaServer server;

  LoopbackIoc(Path folder, String records, Map<String, String> extraVariables) throws Exception {
    this.folder = folder;
    variables.putAll(extraVariables);
    links = new CajLinks(variables);
    database = Database.builder(Map.of(), links).load(write(records), Map.of()).build();
    database.start();
    serve();
  }

  /** Returns its entry for {@code EPICS_CA_ADDR_LIST}. */
  String address() {
    return "127.0.0.1:" + variables.get("EPICS_CA_SERVER_PORT");
  }

  Map<String, String> variablesWith(String name, String value) {
    Map<String, String> changed = new HashMap<>(variables);
    changed.put(name, value);
    return changed;
  }

  void applyRules(String rules) throws Exception {
    database.access().apply(AccessRules.read(write(rules), Map.of()));
  }

  void restartServer() throws Exception {
    server.close();
    serve();
  }

  private void serve() throws Exception {
    ServedDatabase served =
        new ServedDatabase(database, PutLog.OFF, Policy.ACCESS_RULES, new ConnectedClients("test"));
    server = CaServer.start(served, CaSettings.fromEnvironment(variables, false), new WireArrays());
  }

  private Path write(String text) throws Exception {
    return Files.writeString(Files.createTempFile(folder, "", ".txt"), text);
  }

  @Override
  public void close() {
    server.close();
    database.close();
    links.close();
  }
}
