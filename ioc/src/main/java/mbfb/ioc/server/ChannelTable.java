package mbfb.ioc.server;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A circuit's channels by server id. Ids mean nothing on another circuit. */
public final class ChannelTable<C> {
  private final List<@Nullable C> byId = new ArrayList<>();
  private final Deque<Integer> freeIds = new ArrayDeque<>();

  /** Adds a channel and returns its id. */
  public int add(C channel) {
    Integer free = freeIds.poll();
    if (free != null) {
      byId.set(free, channel);
    } else {
      byId.add(channel);
    }

    return free != null ? free : byId.size() - 1;
  }

  public @Nullable C find(int id) {
    return id >= 0 && id < byId.size() ? byId.get(id) : null;
  }

  public void remove(int id) {
    byId.set(id, null);
    freeIds.add(id);
  }

  public boolean wasNeverUsed() {
    return byId.isEmpty();
  }

  public void forEach(Consumer<C> action) {
    for (C channel : byId) {
      if (channel != null) {
        action.accept(channel);
      }
    }
  }

  public void clear() {
    byId.clear();
    freeIds.clear();
  }
}
