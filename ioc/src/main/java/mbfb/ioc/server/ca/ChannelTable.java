package mbfb.ioc.server.ca;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A circuit's channels by server id. Ids mean nothing on another circuit. */
final class ChannelTable {
  private final List<@Nullable CaChannel> byId = new ArrayList<>();
  private final Deque<Integer> freeIds = new ArrayDeque<>();

  /** Adds a channel and returns its id. */
  int add(CaChannel channel) {
    Integer free = freeIds.poll();
    if (free != null) {
      byId.set(free, channel);
    } else {
      byId.add(channel);
    }

    return free != null ? free : byId.size() - 1;
  }

  @Nullable CaChannel find(int id) {
    return id >= 0 && id < byId.size() ? byId.get(id) : null;
  }

  CaChannel get(int id) throws Refusal {
    CaChannel channel = find(id);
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

  void forEach(Consumer<CaChannel> action) {
    for (CaChannel channel : byId) {
      if (channel != null) {
        action.accept(channel);
      }
    }
  }

  void clear() {
    byId.clear();
    freeIds.clear();
  }
}
