package mbfb.ioc.server.ca;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mbfb.ioc.server.ClientChannel;

/** What Channel Access keeps about a channel that one client has open. */
final class CaChannel {
  final ClientChannel target;
  final int clientId;

  /** The channel's subscriptions, by the id that the client gave them. */
  final Map<Integer, Monitors.Monitor> monitors = new HashMap<>(2);

  /** The put-callbacks that have not been answered. */
  final List<Writes.Pending> pendingWrites = new ArrayList<>();

  /** Whether put-callbacks have queued up, so that a plain put must not overtake them. */
  boolean backlogged;

  /** The access rights that the client was last told, as the bits of the protocol. */
  int announcedRights;

  CaChannel(ClientChannel target, int clientId) {
    this.target = target;

    this.clientId = clientId;
  }
}
