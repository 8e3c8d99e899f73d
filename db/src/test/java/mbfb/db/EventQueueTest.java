package mbfb.db;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import mbfb.db.core.EventQueue;
import mbfb.db.core.Subscription;
import mbfb.db.value.Elements;
import mbfb.db.value.EventMask;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class EventQueueTest {
  private final AtomicInteger wakeUps = new AtomicInteger();
  private TestDatabase db;
  private EventQueue<Subscription> queue;

  @BeforeEach
  void load() throws Exception {
    db =
        new TestDatabase(
            "record(ao, a) {} record(ao, b) {} record(aao, big) { field(FTVL, DOUBLE) field(NELM, 1000) }");
    queue = db.database.newEventQueue(wakeUps::incrementAndGet);
  }

  @AfterEach
  void close() {
    db.close();
  }

  @Test
  void aClientThatTakesNothingCostsBoundedMemoryAndGetsTheLastValue() throws Exception {
    subscribe("a");
    for (int i = 1; i <= 100_000; i++) {
      db.put("a", i);
    }

    assertThat(drain()).hasSize(16_384).startsWith("a=0", "a=1", "a=2").endsWith("a=100000");
    assertThat(wakeUps).hasValue(1);
  }

  @Test
  void whileMergingOnlyTheNewestEventOfEachSubscriptionWaits() throws Exception {
    subscribe("a");
    subscribe("b");
    queue.setMerging(true);
    db.put("a", 1);
    db.put("b", 2);
    db.put("a", 3);

    assertThat(drain()).containsExactly("a=3", "b=2");
  }

  @Test
  void subscribersShareTheNewestSnapshotOfALargeArray() throws Exception {
    subscribe("big");
    subscribe("big");
    Elements newest = Elements.of(new double[1000]);
    db.database.open("big").put(Value.of(Elements.of(new double[999])));
    db.database.open("big").put(Value.of(newest));

    Reading reading = new Reading();
    for (int i = 0; i < 2; i++) {
      assertThat(queue.poll(reading)).isNotNull();
      assertThat(reading.value().elements()).isSameAs(newest);
    }
    assertThat(queue.poll(reading)).isNull();
  }

  @Test
  void exactlyTheLiveSubscriptionsGetEventsInTheOrderTheyCame() throws Exception {
    Random random = new Random(1);
    List<Subscription> live = new ArrayList<>();
    for (int round = 1; round <= 20; round++) {
      for (int step = 0; step < 300; step++) {
        if (live.isEmpty() || random.nextBoolean()) {
          live.add(subscribe("a"));
        } else {
          queue.cancel(live.remove(random.nextInt(live.size())));
        }
      }
      assertThat(live).containsAll(takeSubscriptions());

      db.put("a", round);

      assertThat(takeSubscriptions()).containsExactlyElementsOf(live);
    }
  }

  private Subscription subscribe(String name) throws ValueException {
    Subscription subscription = new Subscription(db.database.open(name), EventMask.VALUE);
    queue.subscribe(subscription);
    return subscription;
  }

  private List<Subscription> takeSubscriptions() {
    return Stream.generate(() -> queue.poll(new Reading())).takeWhile(Objects::nonNull).toList();
  }

  private List<String> drain() {
    List<String> events = new ArrayList<>();
    Reading reading = new Reading();
    for (Subscription next = queue.poll(reading); next != null; next = queue.poll(reading)) {
      events.add(next.channel() + "=" + reading.value());
    }
    return events;
  }
}
