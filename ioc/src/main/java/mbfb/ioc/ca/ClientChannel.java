package mbfb.ioc.ca;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.core.Channel;

/** A channel that one client has open. */
final class ClientChannel {
  final Channel target;
  final int clientId;

  /** By the client's subscription id. */
  final Map<Integer, Monitors.Monitor> monitors = new HashMap<>(2);

  /** The put-callbacks that have not been answered. */
  final List<Writes.Pending> pendingWrites = new ArrayList<>();

  /** Whether put-callbacks have queued up, so that a plain put must not overtake them. */
  boolean backlogged;

  ClientChannel(Channel target, int clientId) {
    this.target = target;
    this.clientId = clientId;
  }
}
