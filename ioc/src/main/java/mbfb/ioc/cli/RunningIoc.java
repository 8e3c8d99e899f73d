package mbfb.ioc.cli;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import mbfb.db.Database;
import mbfb.db.core.RemoteChannels;
import mbfb.driver.bus.BusCounts;
import mbfb.ioc.config.HistoryConfig;
import mbfb.ioc.device.CrateDevices;
import mbfb.ioc.device.HistorySetup;
import mbfb.ioc.device.IocParameters;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.putlog.RotatingFile;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.ServedDatabase.Policy;
import mbfb.ioc.server.WireArrays;
import mbfb.ioc.server.ca.CaServer;
import mbfb.ioc.server.ca.CaSettings;
import mbfb.ioc.server.pva.PvaServer;
import mbfb.ioc.server.pva.PvaSettings;
import mbfb.ioc.server.shell.Shell;
import mbfb.ioc.server.shell.ShellCommands;
import mbfb.ioc.service.Health;
import mbfb.ioc.state.FollowedPvs;
import mbfb.ioc.state.Saver;
import mbfb.ioc.state.Snapshots;
import mbfb.ioc.state.StateFolder;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** Starts the parts of an IOC in order, and closes them in the reverse order. */
final class RunningIoc implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(RunningIoc.class);

  private final Deque<AutoCloseable> parts = new ArrayDeque<>();
  private final Records records;
  private final RemoteChannels remote;
  private final ConnectedClients caClients = new ConnectedClients("Channel Access");
  private final ConnectedClients pvaClients = new ConnectedClients("pvAccess");
  private final List<ConnectedClients> servers = new ArrayList<>(List.of(caClients));
  private final WireArrays arrays = closeAtEnd(new WireArrays());
  private PutLog putLog = PutLog.OFF;

  RunningIoc(Records records, RemoteChannels remote) {
    this.remote = remote;
    this.records = records;
  }

  /**
   * Restores the settings, starts the records, and only then serves them. So no client sees a value
   * that is about to be restored, and none connects before the access rules are in force.
   */
  CaServer start(CaSettings settings, LockOption lock) throws IOException {
    Database database = records.database();
    IocParameters parameters = records.iocParameters();
    Path folder = records.stateFolder();
    StateFolder state = folder == null ? null : closeAtEnd(StateFolder.open(folder));
    Saver saver =
        state == null
            ? null
            : closeAtEnd(
                new Saver(state, Saver.fieldsOf(database), records.boardSettings(), parameters));
    keepMeasurements();
    records.start(lock);
    if (state != null && saver != null) {
      saver.start();
      Snapshots.start(state, database, saver, parameters, records.prefix());
      putLog = closeAtEnd(PutLog.to(new RotatingFile(state.path())));
    } else {
      Saver.showDisabled(parameters);
      Snapshots.showDisabled(parameters);
      if (records.devices() != null && !records.isSimulated()) {
        LOG.warn("Without --state-dir, settings are not saved and puts are not logged");
      }
    }
    records.accessFile().start(database.access(), parameters);
    CaServer server =
        closeAtEnd(
            CaServer.start(
                new ServedDatabase(database, putLog, Policy.ACCESS_RULES, caClients),
                settings,
                arrays));
    if (records.hasServicePvs()) {
      CrateDevices devices = records.devices();
      closeAtEnd(
          new Health(
              parameters,
              database,
              caClients,
              pvaClients,
              () -> devices == null ? BusCounts.NONE : devices.crate().busCounts(),
              Main.version()));
    }
    return server;
  }

  private void keepMeasurements() {
    CrateDevices devices = records.devices();
    Path folder = records.measurementFolder();
    if (devices != null && folder != null) {
      HistoryConfig config = records.historyConfig();
      FollowedPvs outside = closeAtEnd(new FollowedPvs(config.pvs(), records.database(), remote));
      devices.saveMeasurements(new HistorySetup(folder, config.maxBytes(), outside::read));
    }
  }

  /** Nothing of pvAccess is loaded before this is called. */
  void startPva(PvaSettings settings, PrintWriter out) throws IOException {
    ServedDatabase served =
        new ServedDatabase(records.database(), putLog, Policy.ACCESS_RULES, pvaClients);
    PvaServer server = PvaServer.start(served, settings, arrays, Main.version());
    closeAtEnd(server);
    servers.add(pvaClients);
    Banner.printPva(out, records, settings, server);
  }

  void startConsole(ConsoleOption option, PrintWriter out) throws IOException {
    option
        .start(records, putLog)
        .ifPresent(console -> out.println("Web console: " + closeAtEnd(console).url()));
  }

  void startShell(PrintWriter out, Runnable stop) {
    Database database = records.database();
    ServedDatabase served =
        new ServedDatabase(
            database, putLog, Policy.UNRESTRICTED, new ConnectedClients("the shell"));
    ShellCommands.AccessReloader reload =
        () -> records.accessFile().reload(database.access(), records.iocParameters());
    closeAtEnd(Shell.start(new ShellCommands(served, servers, reload, stop), out));
  }

  @CanIgnoreReturnValue
  private <T extends AutoCloseable> T closeAtEnd(T part) {
    parts.push(part);
    return part;
  }

  @Override
  public void close() {
    while (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } catch (Exception e) {
        LOG.error("A part of the IOC did not stop cleanly", e);
      }
    }
  }
}
