package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import mbfb.ioc.server.Quota;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.WireArrays;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * What all circuits and search sockets of one server share.
 *
 * @param guid tells clients that the server has restarted
 * @param timeout how long a circuit may be silent
 */
record ServerState(
    ServedDatabase served,
    Map<String, Group> groups,
    WireArrays arrays,
    Quota requests,
    Roles roles,
    UUID guid,
    Duration timeout,
    String version) {
  private static final Logger LOG = LogManager.getLogger(ServerState.class);
  private static final int MAX_REQUESTS = 1_000_000;

  ServerState(ServedDatabase served, WireArrays arrays, Duration timeout, String version) {
    this(
        served,
        GroupLoader.load(served, mistake -> LOG.warn("pvAccess: {}", mistake)),
        arrays,
        new Quota(MAX_REQUESTS),
        new Roles(),
        new UUID(ThreadLocalRandom.current().nextLong(), ThreadLocalRandom.current().nextLong()),
        timeout,
        version);
  }

  boolean serves(String name) {
    return served.exists(name) || groups.containsKey(name);
  }

  /** The protocol's GUID has twelve bytes. */
  void writeGuid(ByteBuf out) {
    out.writeLong(guid.getMostSignificantBits()).writeInt((int) guid.getLeastSignificantBits());
  }
}
