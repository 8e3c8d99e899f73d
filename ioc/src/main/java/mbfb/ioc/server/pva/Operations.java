package mbfb.ioc.server.pva;

import io.netty.util.collection.IntObjectHashMap;
import java.util.List;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.Quota;
import org.jspecify.annotations.Nullable;

/** A circuit's operations, by the ids that its client gave them. */
final class Operations {
  private final IntObjectHashMap<Operation> byId = new IntObjectHashMap<>();
  private final Quota quota;

  Operations(Quota quota) {
    this.quota = quota;
  }

  /** Clients count their ids up, which unmixed would fill the table in one long run. */
  private static int keyOf(int id) {
    return Integer.rotateLeft(id * 0x9E3779B9, 16);
  }

  @Nullable Operation find(int id) {
    return byId.get(keyOf(id));
  }

  void add(Operation operation) throws ValueException {
    if (!quota.take()) {
      throw new ValueException("the server holds its limit of " + quota.limit() + " requests");
    }
    byId.put(keyOf(operation.id), operation);
    Operation first = operation.channel.firstOperation;
    if (first != null) {
      first.previous = operation;
    }
    operation.next = first;
    operation.channel.firstOperation = operation;
  }

  void destroy(Operation operation) {
    operation.cancel();
    byId.remove(keyOf(operation.id));
    quota.giveBack(1);
    if (operation.previous == null) {
      operation.channel.firstOperation = operation.next;
    } else {
      operation.previous.next = operation.next;
    }
    if (operation.next != null) {
      operation.next.previous = operation.previous;
    }
  }

  void destroyAllOf(PvaChannel channel) {
    while (channel.firstOperation != null) {
      destroy(channel.firstOperation);
    }
  }

  List<Operation> all() {
    return List.copyOf(byId.values());
  }
}
