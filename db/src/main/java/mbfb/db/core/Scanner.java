package mbfb.db.core;

import static mbfb.db.core.DbCommon.EVNT;
import static mbfb.db.core.DbCommon.PHAS;
import static mbfb.db.core.DbCommon.PINI;
import static mbfb.db.core.DbCommon.PRIO;
import static mbfb.db.core.DbCommon.SCAN;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import mbfb.db.value.NumberParser;
import org.jspecify.annotations.Nullable;

/** Processes records periodically and on named events, in the order of their PHAS. */
public final class Scanner {
  private static final int EVENT = Menus.SCAN.indexOf("Event");
  private static final int INTERRUPT = Menus.SCAN.indexOf("I/O Intr");

  /** The record's place in a scan list. */
  record Entry(ScanList list, DbRecord record, int rank, long arrival) {}

  private final Engine engine;
  private final Map<Integer, ScanList> periodic = new HashMap<>();
  private final Map<String, ScanList> byEvent = new HashMap<>();
  private final AtomicLong overruns = new AtomicLong();
  private long arrivals;
  private boolean running;
  private long startTime;

  Scanner(Engine engine) {
    this.engine = engine;
  }

  public boolean isRunning() {
    return running;
  }

  /** Returns how many periodic scans were still running when the next was due. It needs no lock. */
  public long overruns() {
    return overruns.get();
  }

  public static boolean isInterruptDriven(DbRecord record) {
    return record.getInt(SCAN) == INTERRUPT;
  }

  /** Whether a change of {@code field} needs {@link #reschedule}. */
  static boolean dependsOn(Field field) {
    return field == SCAN || field == PHAS || field == EVNT || field == PRIO;
  }

  /** Processes the records with PINI, then begins to scan. */
  void start(List<DbRecord> records) {
    running = true;
    startTime = System.nanoTime();
    records.forEach(this::reschedule);
    Comparator<DbRecord> byStage = Comparator.comparingInt(record -> record.getInt(PINI));
    int lastStageAtStart = PINI.choices().indexOf("RUNNING");
    records.stream()
        .filter(record -> record.is(PINI) && record.getInt(PINI) <= lastStageAtStart)
        .sorted(byStage.thenComparingInt(record -> record.getInt(PHAS)))
        .forEachOrdered(DbRecord::process);
  }

  /** Moves the record to the scan list that its SCAN, EVNT, PHAS and PRIO now ask for. */
  public void reschedule(DbRecord record) {
    if (record.scanEntry != null) {
      record.scanEntry.list().remove(record.scanEntry);
      record.scanEntry = null;
    }
    int scan = record.getInt(SCAN);
    if (scan == INTERRUPT && !record.type().hasDevice(record)) {
      record.set(SCAN, 0);
    } else if (running && scan == EVENT && !eventName(record.getText(EVNT)).isEmpty()) {
      ScanList list =
          byEvent.computeIfAbsent(eventName(record.getText(EVNT)), name -> new ScanList());
      int urgentFirst = -Math.min(record.getInt(PRIO), PRIO.choices().size()) << Short.SIZE;
      list.add(record, urgentFirst + record.getInt(PHAS));
    } else if (running && scan > INTERRUPT && scan < Menus.SCAN.size()) {
      periodic.computeIfAbsent(scan, this::startPeriod).add(record, record.getInt(PHAS));
    }
  }

  /** Has the scan thread process the records that wait for this event. */
  public void postEvent(String event) {
    ScanList list = event.isEmpty() ? null : byEvent.get(eventName(event));
    if (list != null) {
      list.scanSoon();
    }
  }

  /**
   * Returns the standard form of an event's name. A number below 256 names the same event however
   * it is written, and 0 names no event.
   */
  private static String eventName(String text) {
    Double number = NumberParser.exactly(text);
    if (number != null && number >= 0 && number < 256) {
      return number < 1 ? "" : Integer.toString(number.intValue());
    }
    return text.strip();
  }

  /** As in a C IOC, scans are due at whole periods after the start, but not at the start itself. */
  private ScanList startPeriod(int scan) {
    long period = (long) (1e9 * Double.parseDouble(Menus.SCAN.get(scan).replace(" second", "")));
    ScanList list = new ScanList();
    long now = System.nanoTime();
    long wait = period - (now - startTime) % period;
    engine.schedule(wait, () -> list.scanEvery(period, now + wait));
    return list;
  }

  /** The records of one period or event. */
  final class ScanList {
    /** At most this many scans of the list are queued. Further events are merged with them. */
    private static final int MAX_WAITING = 1000;

    private final TreeSet<Entry> entries =
        new TreeSet<>(Comparator.comparingInt(Entry::rank).thenComparingLong(Entry::arrival));
    private final AtomicInteger waiting = new AtomicInteger();
    private volatile @Nullable List<Entry> snapshot;

    private void add(DbRecord record, int rank) {
      record.scanEntry = new Entry(this, record, rank, arrivals++);
      entries.add(record.scanEntry);
      snapshot = null;
    }

    private void remove(Entry entry) {
      entries.remove(entry);
      snapshot = null;
    }

    private void scanSoon() {
      if (waiting.get() < MAX_WAITING) {
        waiting.incrementAndGet();
        engine.schedule(
            0,
            () -> {
              waiting.decrementAndGet();
              scan();
            });
      }
    }

    /**
     * Scans the list, and schedules the next scan a whole number of periods after {@code due}.
     * Scans that an overrun has missed are skipped.
     */
    private void scanEvery(long period, long due) {
      try {
        scan();
      } finally {
        long now = System.nanoTime();
        long missed = Math.max(0, now - due) / period;
        overruns.addAndGet(Math.min(1, missed));
        long next = due + period * (1 + missed);
        engine.schedule(next - now, () -> scanEvery(period, next));
      }
    }

    /**
     * Processes the list. It takes the lock for one record at a time, so that a long list does not
     * hold up clients.
     */
    private void scan() {
      List<Entry> current = snapshot;
      while (current == null) {
        engine.locked(() -> snapshot = List.copyOf(entries));
        current = snapshot;
      }
      for (Entry entry : current) {
        engine.lock();
        try {
          if (entry.equals(entry.record().scanEntry)) {
            entry.record().process();
          }
        } catch (RuntimeException | Error fault) {
          // The records after this one must still be scanned, or they would go stale with no alarm.
          Engine.logFault(fault);
        } finally {
          engine.unlock();
        }
      }
    }
  }
}
