package mbfb.ioc.server.ca;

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
  private volatile int size;

  /** Adds a channel and returns its id. */
  int add(ClientChannel channel) {
    Integer free = freeIds.poll();
    if (free != null) {
      byId.set(free, channel);
    } else {
      byId.add(channel);
    }
    size = byId.size() - freeIds.size();
    return free != null ? free : byId.size() - 1;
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
    size = byId.size() - freeIds.size();
  }

  boolean wasNeverUsed() {
    return byId.isEmpty();
  }

  /** Any thread may ask. */
  int size() {
    return size;
  }

  void forEach(Consumer<ClientChannel> action) {
    for (ClientChannel channel : byId) {
      if (channel != null) {
        action.accept(channel);
      }
    }
  }

  void clear() {
    byId.clear();
    freeIds.clear();
    size = 0;
  }
}
