package mbfb.ioc.server.ca;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.core.Channel;
import mbfb.db.core.Client;
import mbfb.db.load.AccessRules.Rights;

/** A channel that one client has open. */
final class ClientChannel {
  final Channel target;
  final int clientId;
  final Client client;

  /** By the client's subscription id. */
  final Map<Integer, Monitors.Monitor> monitors = new HashMap<>(2);

  /** The put-callbacks that have not been answered. */
  final List<Writes.Pending> pendingWrites = new ArrayList<>();

  /** Whether put-callbacks have queued up, so that a plain put must not overtake them. */
  boolean backlogged;

  Rights rights;

  ClientChannel(Channel target, int clientId, Client client, Rights rights) {
    this.target = target;
    this.client = client;
    this.rights = rights;
    this.clientId = clientId;
  }
}
