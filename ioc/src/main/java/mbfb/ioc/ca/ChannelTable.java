package mbfb.ioc.ca;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A circuit's channels by server id. Ids mean nothing on another circuit. */
final class ChannelTable {
  private final List<@Nullable ClientChannel> byId = new ArrayList<>();
  private final Deque<Integer> freeIds = new ArrayDeque<>();

  /** Adds a channel and returns its id. */
  int add(ClientChannel channel) {
    Integer free = freeIds.poll();
    if (free != null) {
      byId.set(free, channel);
      return free;
    }
    byId.add(channel);
    return byId.size() - 1;
  }

  @Nullable ClientChannel find(int id) {
    return id >= 0 && id < byId.size() ? byId.get(id) : null;
  }

  ClientChannel get(int id) throws Refusal {
    ClientChannel channel = find(id);
    if (channel == null) {
      throw Refusal.fatal(Status.INTERNAL, "no channel has the id " + Integer.toUnsignedString(id));
    }
    return channel;
  }

  void remove(int id) {
    byId.set(id, null);
    freeIds.add(id);
  }

  boolean wasNeverUsed() {
    return byId.isEmpty();
  }

  void removeAll(Consumer<ClientChannel> closer) {
    for (ClientChannel channel : byId) {
      if (channel != null) {
        closer.accept(channel);
      }
    }
    byId.clear();
    freeIds.clear();
  }
}
