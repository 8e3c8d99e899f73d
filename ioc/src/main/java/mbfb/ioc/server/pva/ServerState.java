package mbfb.ioc.server.pva;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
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
    ByteBuffer guid,
    Duration timeout,
    String version) {
  private static final Logger LOG = LogManager.getLogger(ServerState.class);
  private static final int MAX_REQUESTS = 1_000_000;
  private static final int GUID_BYTES = 12;

  ServerState(ServedDatabase served, WireArrays arrays, Duration timeout, String version) {
    this(
        served,
        GroupLoader.load(served, mistake -> LOG.warn("pvAccess: {}", mistake)),
        arrays,
        new Quota(MAX_REQUESTS),
        new Roles(),
        newGuid(),
        timeout,
        version);
  }

  boolean serves(String name) {
    return served.exists(name) || groups.containsKey(name);
  }

  private static ByteBuffer newGuid() {
    byte[] guid = new byte[GUID_BYTES];
    ThreadLocalRandom.current().nextBytes(guid);
    return ByteBuffer.wrap(guid);
  }

  @Override
  public ByteBuffer guid() {
    return guid.asReadOnlyBuffer();
  }
}
