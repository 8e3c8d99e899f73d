package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import mbfb.db.Database;
import mbfb.driver.BoardType;
import mbfb.driver.crate.BoardLocks;
import mbfb.driver.recovery.RecoveryJournal;
import mbfb.ioc.config.ConsoleConfig;
import mbfb.ioc.config.HistoryConfig;
import mbfb.ioc.config.IocConfig;
import mbfb.ioc.device.CrateDevices;
import mbfb.ioc.device.IocParameters;
import mbfb.ioc.service.AccessFile;
import mbfb.ioc.state.BoardSettings;
import org.jspecify.annotations.Nullable;

/**
 * A loaded database with the crate behind it, if it has one. Nothing runs before {@link #start}.
 */
final class Records implements AutoCloseable {
  private final Database database;
  private final @Nullable CrateDevices devices;
  private final @Nullable IocConfig config;
  private final String prefix;
  private final IocParameters iocParameters;
  private final AccessFile accessFile;
  private final @Nullable Path stateFolder;
  private @Nullable BoardLocks locks;

  /**
   * The configuration is null for a soft IOC, and for a crate that is simulated in this process.
   */
  Records(
      Database database,
      String prefix,
      @Nullable CrateDevices devices,
      @Nullable IocConfig config,
      IocParameters iocParameters,
      AccessFile accessFile,
      @Nullable Path stateFolder) {
    this.prefix = prefix;
    this.iocParameters = iocParameters;
    this.accessFile = accessFile;
    this.stateFolder = stateFolder;
    this.database = database;
    this.devices = devices;
    this.config = config;
  }

  Database database() {
    return database;
  }

  String prefix() {
    return prefix;
  }

  @Nullable CrateDevices devices() {
    return devices;
  }

  IocParameters iocParameters() {
    return iocParameters;
  }

  boolean hasServicePvs() {
    return iocParameters.isInUse();
  }

  AccessFile accessFile() {
    return accessFile;
  }

  @Nullable Path stateFolder() {
    return stateFolder;
  }

  @Nullable Path postMortemFolder() {
    return stateFolder == null ? null : stateFolder.resolve("post-mortem");
  }

  @Nullable Path measurementFolder() {
    return stateFolder == null ? null : stateFolder.resolve("measurements");
  }

  HistoryConfig historyConfig() {
    return config == null ? HistoryConfig.DEFAULT : config.history();
  }

  @Nullable BoardSettings boardSettings() {
    return devices == null ? null : new BoardSettings(devices.crate(), prefix, config == null);
  }

  ConsoleConfig consoleConfig() {
    return config == null ? ConsoleConfig.NONE : config.console();
  }

  boolean wantsPva() {
    return config != null && config.pva();
  }

  boolean isSimulated() {
    return config != null ? config.simulated() : devices != null;
  }

  /** Takes the boards, reads them into their records, and starts processing. */
  void start(LockOption lock) throws IOException {
    if (config != null) {
      locks = lock.acquire(config, List.of(BoardType.values()));
      requireNonNull(devices).crate().useJournal(locks.openJournal(stateFolder));
    } else if (devices != null && stateFolder != null) {
      devices
          .crate()
          .useJournal(
              RecoveryJournal.open("in-process", null, stateFolder.resolve("simulator.journal")));
    }
    if (devices != null) {
      Optional.ofNullable(postMortemFolder()).ifPresent(devices::savePostMortemsIn);
      devices.start();
    }
    database.start();
  }

  @Override
  public void close() throws IOException {
    iocParameters.close();
    if (devices != null) {
      devices.close();
    }
    database.close();
    if (locks != null) {
      locks.close();
    }
  }
}
