package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static mbfb.ioc.feedback.SteppedCrate.F0;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.SelfTest;
import mbfb.driver.recovery.PrivateFile;
import mbfb.driver.recovery.RecoveryJournal;
import mbfb.ioc.analysis.Drive;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Kills and fails every job that borrows the boards, and checks that the boards end as they were
 * found or safely stopped.
 *
 * <p>A kill leaves only the boards and the journal behind. So each job runs once, and every state
 * of those two that it passes through is given to a new IOC, which covers a kill at each bus
 * access. A failure needs a run of its own, so the accesses that fail are a seeded sample; {@code
 * -Dmbfb.failures=N} sets how many there are for each job.
 */
class InterruptionTest {
  private static final int FAILURES = Integer.getInteger("mbfb.failures", 2);
  private static final long ADC_BASE = 0x0280_0000;
  private static final long DAC_BASE = 0x0300_0000;
  private static final long START_TIMER = ADC_BASE + 0x130;
  private static final long RAM = 0x40_0000;
  private static final Excitation DRIVE =
      new Excitation(true, 5, Drive.near(F0 / 160, F0), 12, 1200, 20, SteppedCrate.BAND);

  private static final Scan CLOCK_STEPS =
      new Scan(
          Scan.Kind.CLOCK_PHASE, 4, 1, 10, new BunchProbe.Settings(0, 12), null, SteppedCrate.BAND);

  private static final GapSearch GAP =
      new GapSearch(false, new WatchSettings(SteppedCrate.BAND, 10, 6400, -90, Double.NaN, 1));

  private interface Job {
    void run(Crate crate) throws IOException;
  }

  private enum Found {
    CLOSED,
    OPEN,
    PLAYING,
    STOPPED
  }

  private enum Case {
    CAPTURE(Found.CLOSED, crate -> crate.board(ADC).ring().capture()),
    CAPTURE_OF_AN_OPEN_LOOP(Found.OPEN, crate -> crate.board(DAC).ring().capture()),
    POST_MORTEM(Found.OPEN, crate -> PostMortem.take(crate, "the test", 0)),
    START(Found.STOPPED, Loop::start),
    RESTART(Found.CLOSED, Loop::start),
    EXCITATION(Found.CLOSED, crate -> DRIVE.run(crate, SILENT)),
    EXCITATION_IN_PLAYBACK(Found.PLAYING, crate -> DRIVE.run(crate, SILENT)),
    GROW_DAMP(
        Found.CLOSED,
        crate -> new GrowDamp(1500, 0, 3500, 10, DRIVE, SteppedCrate.BAND).run(crate, SILENT)),
    TUNE_UP(Found.CLOSED, crate -> TuneUp.run(crate, SILENT, 1500, 20, SteppedCrate.BAND)),
    SWEEP(Found.CLOSED, crate -> new ModeSweep(5, 5, 10, SteppedCrate.BAND).run(crate, SILENT)),
    CLOCK_SCAN(Found.CLOSED, crate -> CLOCK_STEPS.run(crate, SILENT)),
    GAP_SEARCH(Found.CLOSED, crate -> GAP.run(crate, new BunchNumbering(crate, () -> 0), SILENT)),
    OPENING_BY_MUTING(Found.CLOSED, crate -> Loop.setClosed(crate, false).join()),
    CLOSING_BY_MUTING(Found.OPEN, crate -> Loop.setClosed(crate, true).join()),
    EXCITATION_BY_MUTING(Found.CLOSED, crate -> DRIVE.run(crate, SILENT)),
    SELF_TEST(Found.OPEN, crate -> SelfTest.run(crate, stage -> {}));

    final Found found;

    @SuppressWarnings("ImmutableEnumChecker")
    final Job job;

    /** The cases that mute need firmware whose FIFO starves in commute 2 and 3. */
    Map<SimSetting, Double> firmware() {
      return name().endsWith("MUTING")
          ? Map.of(SimSetting.RECORD_STARVES, 1.0, SimSetting.PLAY_STARVES, 1.0)
          : Map.of();
    }

    Case(Found found, Job job) {
      this.found = found;
      this.job = job;
    }
  }

  private record Write(long address, int word) {}

  private record Moment(List<Write> writes, String journal, boolean dacRamWritten) {
    /** All that the next IOC can meet. Each transient of a procedure passes the same states. */
    List<Object> state() {
      Map<Long, Integer> registers = new HashMap<>();
      writes.forEach(write -> registers.put(write.address(), write.word()));
      List<Write> starts = writes.stream().filter(write -> write.address() == START_TIMER).toList();
      return List.of(registers, starts, journal, dacRamWritten);
    }
  }

  @TempDir Path folder;
  private final List<Write> writes = new CopyOnWriteArrayList<>();
  private volatile boolean dacRamWritten;

  @ParameterizedTest
  @EnumSource
  void theNextIocPutsRightAKillAtAnyAccess(Case test) throws IOException {
    Map<List<Object>, Moment> moments = new LinkedHashMap<>();
    List<String> found;
    List<String> finished;
    try (SteppedCrate rig = prepare(test)) {
      found = state(rig.sim, writes);
      rig.tap =
          (writing, address, word) -> {
            if (writing || !isRepetitive(address)) {
              Moment moment = new Moment(List.copyOf(writes), read(journal()), dacRamWritten);
              moments.putIfAbsent(moment.state(), moment);
            }
            log(writing, address, word);
          };
      test.job.run(rig.crate);
      finished = state(rig.sim, writes);
    }
    assertThat(moments).hasSizeGreaterThan(2);

    for (Moment moment : moments.values()) {
      Files.writeString(journal(), moment.journal());
      writes.clear();
      writes.addAll(moment.writes());
      SimCrate sim = replay(test, moment.writes());
      try (SteppedCrate next = new SteppedCrate(sim, this::log, this::useJournal)) {
        List<String> now = state(next.sim, writes);
        String when = "killed after " + moment.writes().size() + " writes";
        if (now.contains("DAC:ACQ_ENABLE=0") && !now.equals(found)) {
          assertSafelyStopped(now, found, when);
        } else {
          assertThat(now).as(when).isIn(found, finished);
        }
        if (moment.dacRamWritten() && !now.equals(finished)) {
          assertThat(now).as(when).doesNotContain("DAC:COMMUTE=2");
        }
        if (test != Case.TUNE_UP) {
          assertThat(next.crate.board(ADC).status().settings().taps()).as(when).doesNotContain(0);
        }
        assertThat(read(journal())).as(when).doesNotContain("restore.");
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void aJobPutsRightAFailureOfAnyAccess(Case test) throws IOException {
    AtomicInteger accesses = new AtomicInteger();
    try (SteppedCrate rig = prepare(test)) {
      rig.tap =
          (writing, address, word) -> accesses.addAndGet(writing || !isRepetitive(address) ? 1 : 0);
      test.job.run(rig.crate);
    }
    List<Integer> places =
        IntStream.rangeClosed(1, accesses.get()).boxed().collect(Collectors.toList());
    Collections.shuffle(places, new Random(test.name().hashCode()));

    for (int place : places.subList(0, Math.min(FAILURES, places.size()))) {
      try (SteppedCrate rig = prepare(test)) {
        List<String> found = state(rig.sim, writes);
        AtomicInteger count = new AtomicInteger();
        rig.tap =
            (writing, address, word) -> {
              if ((writing || !isRepetitive(address)) && count.incrementAndGet() == place) {
                throw BusException.busError(writing, address);
              }
              log(writing, address, word);
            };
        Throwable failure = catchThrowable(() -> test.job.run(rig.crate));
        boolean keepsItsResult =
            failure == null && Set.of(Case.START, Case.RESTART, Case.TUNE_UP).contains(test);
        // An operator's switch can fail in the reading after it, and is then done all the same.
        if (test.name().contains("ING_BY_")) {
          await()
              .pollDelay(Duration.ZERO)
              .ignoreExceptions()
              .until(
                  () ->
                      Arrays.stream(rig.crate.board(ADC).status().settings().taps())
                          .allMatch(tap -> tap != 0));
        } else if (!keepsItsResult) {
          await()
              .pollDelay(Duration.ZERO)
              .untilAsserted(
                  () ->
                      assertThat(state(rig.sim, writes))
                          .as("access %d: %s", place, failure)
                          .isEqualTo(found));
        }
        assertThat(rig.crate.leases().procedure()).isNull();
      }
    }
  }

  private static void assertSafelyStopped(List<String> now, List<String> found, String when) {
    assertThat(now).as(when).contains("ADC:ACQ_ENABLE=0", "DAC:ACQ_ENABLE=0");
    assertThat(now)
        .as(when)
        .containsAll(
            found.stream()
                .filter(line -> !line.matches(".*(ACQ_ENABLE|COMMUTE|FPDP_RESET|started).*"))
                .toList());
  }

  /** A pending delay and a last address outside the manual's range must survive as well. */
  private SteppedCrate prepare(Case test) throws IOException {
    Files.deleteIfExists(journal());
    writes.clear();
    SteppedCrate rig = new SteppedCrate(replay(test, List.of()), this::log, this::useJournal);
    rig.sim.settings().set(SimSetting.GROWTH, -300);
    rig.crate.board(ADC).write(Field.DELAY, 410).join();
    rig.crate.board(ADC).write(Field.LAST_ADDR, 11_999).join();
    rig.crate.board(DAC).write(Field.LAST_ADDR, 11_999).join();
    switch (test.found) {
      case CLOSED -> rig.write(DAC_BASE + 0x110, 0xFFFFF);
      case OPEN -> Loop.setClosed(rig.crate, false).join();
      case PLAYING -> {
        rig.crate.board(DAC).ring().load(new byte[480]);
        rig.crate.board(DAC).write(Field.COMMUTE, 2).join();
      }
      case STOPPED -> rig.crate.stop().join();
    }
    dacRamWritten = false;
    return rig;
  }

  private void useJournal(Crate crate) throws IOException {
    crate.useJournal(RecoveryJournal.open("test", folder, null));
  }

  private Path journal() {
    return folder.resolve("mbfb-test-" + PrivateFile.userId() + ".journal");
  }

  private void log(boolean writing, long address, int word) {
    if (writing && (address & RAM) == 0) {
      writes.add(new Write(address, word));
    }
    dacRamWritten |= writing && address >= DAC_BASE + RAM;
  }

  /** Reads of the RAM and of the stop address come by the thousand, and are all alike. */
  private static boolean isRepetitive(long address) {
    return (address & RAM) != 0 || (address & 0xFFF) == 0x40;
  }

  private static SimCrate replay(Case test, List<Write> writes) throws IOException {
    SimCrate sim = SteppedCrate.running(test.firmware());
    try (VmeBus bus = sim.setup().openBus()) {
      for (Write write : writes) {
        bus.write(write.address(), write.word());
      }
    }
    return sim;
  }

  /** Every setting as the simulated boards hold it, and the delay that they were started with. */
  private static List<String> state(SimCrate sim, List<Write> writes) throws IOException {
    List<String> state = new ArrayList<>();
    try (VmeBus bus = sim.setup().openBus()) {
      for (BoardType type : BoardType.values()) {
        for (Field field : Field.settingsOf(type)) {
          int word = bus.read((type == ADC ? ADC_BASE : DAC_BASE) + field.register().offset());
          state.add(type + ":" + field + "=" + field.extract(word));
        }
      }
      int delay = 400;
      int started = delay;
      for (Write write : writes) {
        delay = write.address() == ADC_BASE + 0x140 ? write.word() : delay;
        started = write.equals(new Write(ADC_BASE + 0x130, 1)) ? delay : started;
      }
      state.add((bus.read(DAC_BASE) & 0x1_0000) == 0 ? "not started" : "started with " + started);
    }
    return state;
  }

  private static String read(Path file) {
    try {
      return Files.exists(file) ? Files.readString(file) : "";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
