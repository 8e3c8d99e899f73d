package mbfb.ioc.server;

import java.net.InetSocketAddress;
import java.util.List;

/**
 * Where a server sends its beacons.
 *
 * @param automatic whether to broadcast to {@code port} on each of the server's networks
 * @param listed further destinations
 */
public record BeaconDestinations(boolean automatic, int port, List<InetSocketAddress> listed) {}
