package mbfb.db;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mbfb.db.core.EventQueue;
import mbfb.db.core.Subscription;
import mbfb.db.value.EventMask;
import mbfb.db.value.Reading;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Webs of links that are deeper or busier than a stack or a careless lock would bear. */
class LinkChainsTest {
  private static final int RECORDS = 11_000;

  @ParameterizedTest
  @ValueSource(
      strings = {"field(FLNK, \"r%d\")", "field(INPB, \"r%d PP\")", "field(OUT, \"r%d.B PP\")"})
  void aLongLoopProcessesEachRecordOnce(String link) throws Exception {
    String text =
        IntStream.range(0, RECORDS)
            .mapToObj(
                i ->
                    ("record(calcout, r%d) { field(CALC, \"VAL+1\") " + link + " }")
                        .formatted(i, (i + 1) % RECORDS))
            .collect(Collectors.joining("\n"));
    try (TestDatabase db = new TestDatabase(text)) {
      assertThat(db.call("r0.PROC", 1)).isCompletedWithValue("done");

      for (int i = 0; i < RECORDS; i++) {
        assertThat(db.number("r" + i)).isEqualTo(1);
      }
    }
  }

  @Test
  void twoThreadsCanEnterALoopFromBothEnds() throws Exception {
    try (TestDatabase db =
        new TestDatabase(
            """
        record(calc, a) { field(CALC, "VAL+1") field(FLNK, b) }
        record(calc, b) { field(CALC, "VAL+1") field(FLNK, a) }
        """)) {
      ExecutorService threads = Executors.newFixedThreadPool(2);
      List<Callable<Void>> clients =
          Stream.of("a.PROC", "b.PROC")
              .<Callable<Void>>map(
                  name ->
                      () -> {
                        for (int i = 0; i < 5000; i++) {
                          db.put(name, 1);
                        }
                        return null;
                      })
              .toList();
      threads.invokeAll(clients, 1, TimeUnit.MINUTES);
      threads.shutdown();

      assertThat(db.number("a")).isEqualTo(10_000);
      assertThat(db.number("b")).isEqualTo(10_000);
    }
  }

  @Test
  void anEndlessLoopOfChangeLinksLeavesRoomForScans() throws Exception {
    try (TestDatabase db =
        new TestDatabase(
            """
        record(calc, a) { field(INPA, "b CP") field(CALC, "A+1") }
        record(calc, b) { field(INPA, "a CP") field(CALC, "A+1") }
        record(calc, ticks) { field(SCAN, ".1 second") field(CALC, "VAL+1") }
        """)) {
      TestDatabase.eventually().until(() -> db.number("a") > 1000 && db.number("ticks") >= 3);
    }
  }

  /** The fault comes from a monitor of the first record that the scan thread processes. */
  @ParameterizedTest
  @ValueSource(
      strings = {"field(INP, 'source CP')", "field(INP, source) field(SCAN, Event) field(EVNT, e)"})
  void aFaultInOneRecordLeavesTheOthersCurrent(String trigger) throws Exception {
    String text =
        """
        record(ao, source) { field(VAL, 1) field(PINI, YES) field(FLNK, event) }
        record(event, event) { field(VAL, e) }
        record(ai, faulty) { %1$s }
        record(ai, healthy) { %1$s }
        """;
    try (TestDatabase db = new TestDatabase(text.formatted(trigger))) {
      TestDatabase.eventually().until(() -> db.number("healthy") == 1);
      AtomicInteger wakeUps = new AtomicInteger();
      EventQueue<Subscription> queue =
          db.database.newEventQueue(
              () -> {
                if (wakeUps.incrementAndGet() > 1) {
                  throw new IllegalStateException("a planted bug");
                }
              });
      queue.subscribe(new Subscription(db.database.open("faulty"), EventMask.VALUE));
      assertThat(queue.poll(new Reading())).isNotNull();

      db.put("source", 2);
      TestDatabase.eventually().until(() -> db.number("healthy") == 2);
      assertThat(wakeUps).hasValue(2);
    }
  }

  @Test
  void metadataThatLeadsBackToItselfEnds() throws Exception {
    try (TestDatabase db =
        new TestDatabase("record(calc, a) { field(INPA, \"a.A\") field(PREC, 2) field(A, 1) }")) {
      assertThat(db.text("a.A")).isEqualTo("1.00");
    }
  }
}
