package mbfb.sim;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Runs a crate live, on a thread of its own, from {@link #start} until {@link #close}. It keeps the
 * crate at {@link SimSetting#SPEED}, unless that would exceed {@link SimSetting#CPU_LIMIT}.
 */
public final class Pacer implements AutoCloseable {
  private static final long SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
  private static final long RATE_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final int TURNS_PER_STEP = 32;

  private final SimCrate crate;
  private final Runnable betweenSteps;
  private final Thread thread = new Thread(this::run, "sim");
  private volatile boolean closed;
  private volatile double turnsPerSecond;

  private Pacer(SimCrate crate, Runnable betweenSteps) {
    this.crate = crate;
    this.betweenSteps = betweenSteps;
  }

  public static Pacer start(SimCrate crate) {
    return start(crate, () -> {});
  }

  /**
   * Also runs {@code betweenSteps} every few turns, and about once a millisecond while the crate is
   * paused.
   */
  static Pacer start(SimCrate crate, Runnable betweenSteps) {
    Pacer pacer = new Pacer(crate, betweenSteps);
    pacer.thread.setDaemon(true);
    pacer.thread.start();
    return pacer;
  }

  /** Returns how many turns the crate did in the last second. */
  public double turnsPerSecond() {
    return turnsPerSecond;
  }

  /** Stops the thread, and waits until it has ended. */
  @Override
  public void close() {
    closed = true;
    LockSupport.unpark(thread);
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    long countedSince = System.nanoTime();
    long countedFrom = crate.turns();
    Pace pace = new Pace(countedSince, countedFrom);
    while (!closed) {
      long start = System.nanoTime();
      double rate = crate.settings().get(SimSetting.SPEED) * SimCrate.REVOLUTION_HZ;
      long due = pace.turnsDue(rate, start, crate.turns());
      long busy;
      do {
        betweenSteps.run();
        int turns = (int) Math.min(due, TURNS_PER_STEP);
        crate.step(turns);
        due -= turns;
        busy = System.nanoTime() - start;
      } while (due >= 1 && busy < SLICE_NANOS);
      if (start - countedSince >= RATE_NANOS) {
        long turns = crate.turns();
        turnsPerSecond = (turns - countedFrom) * 1e9 / (start - countedSince);
        countedSince = start;
        countedFrom = turns;
      }
      // Rest in proportion to the time worked. That time is capped, since a very long slice only
      // means that the thread was descheduled.
      long rest =
          (long)
              (Math.min(busy, 10 * SLICE_NANOS)
                  * (100 / crate.settings().get(SimSetting.CPU_LIMIT) - 1));
      LockSupport.parkNanos(due >= 1 ? rest : Math.max(rest, SLICE_NANOS));
    }
  }
}
