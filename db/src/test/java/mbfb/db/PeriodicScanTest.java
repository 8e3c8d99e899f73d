package mbfb.db;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PeriodicScanTest {
  /** On a slow machine the first scan may really be due, so the count is held to the time. */
  @Test
  void theFirstScanComesAWholePeriodAfterTheStart() throws Exception {
    long before = System.nanoTime();
    try (TestDatabase db =
        new TestDatabase(
            """
            record(calc, slow) { field(SCAN, "10 second") field(CALC, "VAL+1") }
            record(calc, moved) { field(CALC, "VAL+1") }
            record(calc, fast) { field(SCAN, ".1 second") field(CALC, "VAL+1") }
            """)) {
      db.put("moved.SCAN", "5 second");
      TestDatabase.eventually().until(() -> db.number("fast") >= 2);

      double slow = db.number("slow");
      double moved = db.number("moved");
      double seconds = (System.nanoTime() - before) / 1e9;
      assertThat(slow).isLessThanOrEqualTo(seconds / 10);
      assertThat(moved).isLessThanOrEqualTo(seconds / 5);
    }
  }
}
