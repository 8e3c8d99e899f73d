package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.List;
import mbfb.db.Database;
import mbfb.driver.BoardType;
import mbfb.driver.crate.BoardLocks;
import mbfb.ioc.config.IocConfig;
import mbfb.ioc.device.CrateDevices;
import org.jspecify.annotations.Nullable;

/**
 * A loaded database with the crate behind it, if it has one. Nothing runs before {@link #start}.
 */
final class Records implements AutoCloseable {
  private final Database database;
  private final @Nullable CrateDevices devices;
  private final @Nullable IocConfig config;
  private @Nullable BoardLocks locks;

  /** Only a crate that is not simulated in this process has a configuration. */
  Records(Database database, @Nullable CrateDevices devices, @Nullable IocConfig config) {
    this.database = database;
    this.devices = devices;
    this.config = config;
  }

  Database database() {
    return database;
  }

  boolean isSimulated() {
    return config != null ? config.simulated() : devices != null;
  }

  /** Takes the boards, reads them into their records, and starts processing. */
  void start(LockOption lock) throws IOException {
    if (config != null) {
      locks = lock.acquire(config, List.of(BoardType.values()));
      requireNonNull(devices).crate().recoverCapturesThrough(locks);
    }
    if (devices != null) {
      devices.start();
    }
    database.start();
  }

  @Override
  public void close() throws IOException {
    if (devices != null) {
      devices.close();
    }
    database.close();
    if (locks != null) {
      locks.close();
    }
  }
}
