package mbfb.ioc.server.ca;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mbfb.ioc.server.ClientChannel;
import org.jspecify.annotations.Nullable;

/** What Channel Access keeps about a channel that one client has open. */
final class CaChannel {
  final ClientChannel target;
  final int clientId;

  // These are made on first use. Small channels are quicker to open, to read and to collect.
  private @Nullable Map<Integer, Monitors.Monitor> monitors;
  private @Nullable List<Writes.Pending> pendingWrites;

  /** Whether put-callbacks have queued up, so that a plain put must not overtake them. */
  boolean backlogged;

  /** The access rights that the client was last told, as the bits of the protocol. */
  int announcedRights;

  CaChannel(ClientChannel target, int clientId) {
    this.target = target;
    this.clientId = clientId;
  }

  boolean hasMonitors() {
    return monitors != null && !monitors.isEmpty();
  }

  /** The channel's subscriptions, by the id that the client gave them. */
  Map<Integer, Monitors.Monitor> monitors() {
    if (monitors == null) {
      monitors = new HashMap<>(2);
    }
    return monitors;
  }

  int pendingWriteCount() {
    return pendingWrites == null ? 0 : pendingWrites.size();
  }

  /** The put-callbacks that have not been answered. */
  List<Writes.Pending> pendingWrites() {
    if (pendingWrites == null) {
      pendingWrites = new ArrayList<>();
    }
    return pendingWrites;
  }
}
