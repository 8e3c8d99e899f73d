package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import mbfb.driver.BoardType;
import mbfb.driver.HiddenState;
import mbfb.driver.RamLayout;
import mbfb.driver.bus.BusException;
import mbfb.driver.recovery.CrateSnapshot;
import mbfb.driver.recovery.RecoveryJournal;
import mbfb.ioc.config.ConfigFile;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * However commissioning ends, the boards are as they were: running, with clock phases that are not
 * the defaults, a delay that is not yet in force, and something in two RAMs that do not record. The
 * input is a full-scale sawtooth with no noise.
 */
class RestoreTest {
  private static final int CONTROL = 0x10;
  private static final int DELAY = 0x140;
  private static final int[] CONTENT = new Random(4).ints(RamLayout.WORDS).toArray();

  @TempDir Path folder;
  private BenchCrate bench;
  private List<String> before;
  private final AtomicInteger delayAtLastStart = new AtomicInteger();
  private int delay;

  @BeforeEach
  void prepare() throws IOException {
    bench =
        new BenchCrate(
            folder,
            Map.of(
                SimSetting.SOURCE,
                1.0,
                SimSetting.SW3,
                3.0,
                SimSetting.RAM_BLOCK,
                2.0,
                SimSetting.BUSY_RAM,
                2.0,
                SimSetting.RESET_FILTER,
                1.0,
                SimSetting.RECORD_STARVES,
                1.0,
                SimSetting.OVERFLOW_LATCHES,
                1.0));
    bench.sim.startFeedback();
    bench.poke(ADC, 0x120, 0x5A3C_0000);
    bench.poke(ADC, DELAY, 777);
    bench.journal.write(
        new RecoveryJournal.Entry(
            CrateSnapshot.EMPTY, new HiddenState(OptionalInt.of(400), List.of()), Set.of()));
    for (BoardType board : BoardType.values()) {
      bench.poke(board, CONTROL, 0x11);
      bench.poke(board, bench.ramOffset(), CONTENT);
    }
    before = bench.registers();
    bench.watcher = this::followStarts;
  }

  @AfterEach
  void close() throws IOException {
    bench.close();
  }

  @Test
  void afterAllExperiments() throws Exception {
    assertThat(bench.commission(true).openPoints()).isEmpty();
    assertThat(ConfigFile.read(bench.out).crate().firmware())
        .isEqualTo(bench.sim.commissionedSetup().firmware());
    assertAsFound();
  }

  /** The aborts come within each search for a RAM, and in a later recording. */
  @ParameterizedTest
  @ValueSource(ints = {2, 3, 7})
  void afterAnAbortAtAStart(int start) throws Exception {
    try (Commissioning commissioning = bench.prepare(true, stage -> {})) {
      AtomicInteger starts = new AtomicInteger();
      bench.watcher =
          (address, word) -> {
            followStarts(address, word);
            if (isTrigger(address, word) && starts.incrementAndGet() == start) {
              commissioning.abort();
            }
          };
      assertThatThrownBy(commissioning::run).isInstanceOf(InterruptedIOException.class);
      assertThat(commissioning.isComplete()).isFalse();
    }
    assertAsFound();
  }

  /**
   * A kill is a bus that takes no more writes. The next process finds the journal of that moment.
   */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void afterAKillAndAnotherCommissioning(boolean duringTheReset) throws Exception {
    AtomicReference<RecoveryJournal.Entry> left = new AtomicReference<>();
    AtomicInteger starts = new AtomicInteger();
    AtomicBoolean dead = new AtomicBoolean();
    try (Commissioning killed = bench.prepare(true, stage -> {})) {
      bench.watcher =
          (address, word) -> {
            if (dead.get()) {
              killed.abort();
              throw new BusException("killed");
            }
            boolean reset = address == bench.base(ADC) + CONTROL && word < 0;
            // By the sixth start both RAMs are known, and partly overwritten.
            if (duringTheReset
                ? reset
                : isTrigger(address, word) && starts.incrementAndGet() == 6) {
              left.set(bench.journal.entry());
              dead.set(true);
            }
          };
      assertThatThrownBy(killed::run).isInstanceOf(IOException.class);
    }
    bench.journal = RecoveryJournal.inMemory();
    bench.journal.write(left.get());
    bench.watcher = this::followStarts;

    try (Commissioning next = bench.prepare(true, failingAt("fitting"))) {
      assertThatThrownBy(next::run).hasMessage("a bug");
    }

    if (duringTheReset) {
      // Nothing tells this reset from a power cycle, so the boards stay stopped.
      assertThat(bench.registers())
          .containsAll(
              before.stream()
                  .filter(word -> !word.matches(".*(STATUS|CONTROL|TRIGGER).*"))
                  .toList());
    } else {
      assertAsFound();
    }
  }

  private static Consumer<String> failingAt(String word) {
    return stage -> {
      if (stage.contains(word)) {
        throw new IllegalStateException("a bug");
      }
    };
  }

  private void followStarts(long address, int word) {
    if (address == bench.base(ADC) + DELAY) {
      delay = word;
    } else if (isTrigger(address, word)) {
      delayAtLastStart.set(delay);
    }
  }

  private boolean isTrigger(long address, int word) {
    return address == bench.base(ADC) + 0x130 && word == 1;
  }

  private void assertAsFound() throws IOException {
    assertThat(bench.registers()).isEqualTo(before);
    assertThat(delayAtLastStart).hasValue(400);
    assertThat(bench.journal.entry().hidden().delayInForce()).hasValue(400);
    assertThat(bench.journal.entry().pending().isEmpty()).isTrue();
    for (BoardType board : List.of(ADC, DAC)) {
      assertThat(Arrays.mismatch(bench.peek(board, bench.ramOffset(), CONTENT.length), CONTENT))
          .as("the first changed word of the %s's RAM", board)
          .isEqualTo(-1);
    }
    assertThat(bench.backup).doesNotExist();
    assertThat(bench.mapped.strayWrites()).isEmpty();
  }
}
