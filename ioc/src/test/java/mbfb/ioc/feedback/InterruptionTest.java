package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.driver.recovery.PrivateFile;
import mbfb.driver.recovery.RecoveryJournal;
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
 * access.
 *
 * <p>A failure needs a run of its own. Two accesses are alike if the same code makes them in the
 * same state, and the failures go through the first of each kind before they come to the others.
 * {@code -Dmbfb.failures=N} sets how many there are for each job.
 */
class InterruptionTest {
  private static final int FAILURES = Integer.getInteger("mbfb.failures", 2);
  private static final long ADC_BASE = 0x0280_0000;
  private static final long DAC_BASE = 0x0300_0000;
  private static final long START_TIMER = ADC_BASE + 0x130;
  private static final long RAM = 0x40_0000;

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

  /**
   * A bus error in one of a job's accesses, which are counted from 1.
   *
   * @param arrives whether it is a write that reaches its register all the same
   */
  private record Failure(int access, long address, boolean arrives) {}

  @TempDir Path folder;
  private final List<Write> writes = new CopyOnWriteArrayList<>();
  private volatile boolean dacRamWritten;

  private final Map<List<Object>, Moment> moments = new LinkedHashMap<>();
  private final Map<List<Object>, List<Failure>> failuresByKind = new LinkedHashMap<>();
  private List<String> found;
  private int[] foundPattern;
  private List<String> finished;

  @ParameterizedTest
  @EnumSource
  void theBoardsEndAsFoundOrStopped(InterruptedJob job) throws IOException {
    assumeTrue(
        job != InterruptedJob.OUTSIDE_SCAN || Integer.getInteger("mbfb.failures") != null,
        "this slow scan drives the boards as the clock scan does, so it needs -Dmbfb.failures");
    runUndisturbed(job);
    assertThat(moments).hasSizeGreaterThan(2);
    for (Moment moment : moments.values()) {
      kill(job, moment);
    }
    for (Failure failure : failuresInOrder(job).stream().limit(FAILURES).toList()) {
      fail(job, failure);
    }
  }

  private void runUndisturbed(InterruptedJob job) throws IOException {
    try (SteppedCrate rig = prepare(job)) {
      found = state(rig.sim);
      foundPattern = pattern(rig.sim);
      AtomicInteger accesses = new AtomicInteger();
      rig.tap =
          new SteppedCrate.Tap() {
            private List<Object> state = List.of();

            @Override
            public void before(boolean writing, long address, int word) {
              if (writing || !isRepetitive(address) || state.isEmpty()) {
                Moment moment = new Moment(List.copyOf(writes), read(journal()), dacRamWritten);
                state = moment.state();
                moments.putIfAbsent(state, moment);
              }
              int access = accesses.incrementAndGet();
              note(new Failure(access, address, false), state);
              if (writing && (address & RAM) == 0) {
                note(new Failure(access, address, true), state);
              }
              log(writing, address, word);
            }
          };
      job.run(rig);
      rig.tap = this::log;
      finished = state(rig.sim);
    }
  }

  private void note(Failure failure, List<Object> state) {
    List<Object> kind = List.of(callers(), state, failure.arrives());
    List<Failure> alike = failuresByKind.computeIfAbsent(kind, unused -> new ArrayList<>());
    // Of a transfer or a wait, only the first access and the last are kept.
    if (isRepetitive(failure.address()) && alike.size() == 2) {
      alike.remove(1);
    }
    alike.add(failure);
  }

  /** Returns the calls that have led to this access, down to the board's own method. */
  private static List<String> callers() {
    List<String> callers = new ArrayList<>();
    StackWalker.getInstance()
        .forEach(
            frame -> {
              if (frame.getClassName().equals("mbfb.driver.Board")) {
                callers.clear();
              }
              callers.add(frame.getClassName() + frame.getByteCodeIndex());
            });
    return callers;
  }

  private List<Failure> failuresInOrder(InterruptedJob job) {
    Random random = new Random(job.name().hashCode());
    List<Failure> firsts = new ArrayList<>();
    List<Failure> others = new ArrayList<>();
    for (List<Failure> alike : failuresByKind.values()) {
      firsts.add(alike.remove(0));
      others.addAll(alike);
    }
    Collections.shuffle(firsts, random);
    Collections.shuffle(others, random);
    firsts.addAll(others);
    return firsts;
  }

  private void kill(InterruptedJob job, Moment moment) throws IOException {
    Files.writeString(journal(), moment.journal());
    writes.clear();
    writes.addAll(moment.writes());
    try (SteppedCrate next = new SteppedCrate(replay(job), this::log, this::configure)) {
      List<String> now = state(next.sim);
      String when = "killed after " + moment.writes().size() + " writes";
      if (now.contains("DAC:ACQ_ENABLE=0") && !now.equals(found) && !now.equals(finished)) {
        assertSafelyStopped(now, when);
      } else {
        assertThat(now).as(when).isIn(found, finished);
      }
      if (moment.dacRamWritten() && !now.equals(finished)) {
        assertThat(now).as(when).doesNotContain("DAC:COMMUTE=2");
        if (job.found == InterruptedJob.Found.PLAYING) {
          assertThat(next.crate.board(DAC).status().ramHalfWritten()).as(when).isTrue();
        }
      }
      assertNothingIsLeft(job, next.crate, when);
    }
  }

  private void fail(InterruptedJob job, Failure failure) throws IOException {
    try (SteppedCrate rig = prepare(job)) {
      assertThat(state(rig.sim)).isEqualTo(found);
      assertThat(pattern(rig.sim)).isEqualTo(foundPattern);
      AtomicInteger accesses = new AtomicInteger();
      rig.tap =
          (writing, address, word) -> {
            if (accesses.incrementAndGet() == failure.access()) {
              if (failure.arrives() && address == failure.address()) {
                log(true, address, word);
                write(rig.sim, List.of(new Write(address, word)));
              }
              throw BusException.busError(writing, address);
            }
            log(writing, address, word);
          };
      Throwable thrown = catchThrowable(() -> job.run(rig));
      String when = failure + ": " + thrown;
      assertThat(accesses).as(when).hasValueGreaterThanOrEqualTo(failure.access());
      assertThat(rig.crate.leases().isIdle()).as(when).isTrue();
      try (BoardLease lease = rig.crate.leases().shared("a poll")) {
        lease.run((adc, dac) -> {});
      }

      List<String> now = state(rig.sim);
      if (thrown != null) {
        assertThat(thrown instanceof CompletionException ? thrown.getCause() : thrown)
            .as(when)
            .isInstanceOf(IOException.class);
        assertThat(now).as(when).isIn(found, isOperatorsChange(job) ? finished : found);
      } else if (job != InterruptedJob.TUNE_UP) {
        assertThat(now).as(when).isEqualTo(finished);
      }
      if (now.contains("DAC:COMMUTE=2") && !(job == InterruptedJob.LOAD && thrown == null)) {
        boolean intact = now.equals(found) && Arrays.equals(pattern(rig.sim), foundPattern);
        boolean flagged = rig.crate.board(DAC).status().ramHalfWritten();
        assertThat(intact || (job == InterruptedJob.LOAD && flagged)).as(when).isTrue();
      }
      assertThat(rig.sim.settings().get(SimSetting.DELAY)).as(when).isEqualTo(400);
      assertNothingIsLeft(job, rig.crate, when);
    }
  }

  /** A load is not undone, and a put can fail in the reading that follows it. */
  private static boolean isOperatorsChange(InterruptedJob job) {
    return job == InterruptedJob.LOAD
        || job == InterruptedJob.NEW_FILTER
        || job.name().contains("ING_BY_MUTING");
  }

  private void assertNothingIsLeft(InterruptedJob job, Crate crate, String when)
      throws IOException {
    if (job != InterruptedJob.TUNE_UP && job.found != InterruptedJob.Found.RESET) {
      assertThat(crate.board(ADC).requireSettings().taps()).as(when).doesNotContain(0);
    }
    assertThat(read(journal())).as(when).doesNotContain("restore.");
  }

  private void assertSafelyStopped(List<String> now, String when) {
    assertThat(now).as(when).contains("ADC:ACQ_ENABLE=0", "DAC:ACQ_ENABLE=0");
    assertThat(now)
        .as(when)
        .containsAll(
            found.stream()
                .filter(line -> !line.matches(".*(ACQ_ENABLE|COMMUTE|FPDP_RESET|started).*"))
                .toList());
  }

  /** A pending delay and a last address outside the manual's range must survive as well. */
  private SteppedCrate prepare(InterruptedJob job) throws IOException {
    Files.deleteIfExists(journal());
    writes.clear();
    SteppedCrate rig = new SteppedCrate(replay(job), this::log, this::configure);
    rig.sim.settings().set(SimSetting.GROWTH, -300);
    int turns = job == InterruptedJob.LOOK_THAT_FREEZES ? 1024 : 100;
    rig.crate.board(ADC).write(Field.DELAY, 410).join();
    rig.crate.board(ADC).write(Field.LAST_ADDR, turns * 120 - 1).join();
    rig.crate.board(DAC).write(Field.LAST_ADDR, turns * 120 - 1).join();
    switch (job.found) {
      case CLOSED -> rig.write(DAC_BASE + 0x110, 0xFFFFF);
      case OPEN -> Loop.setClosed(rig.crate, false).join();
      case PLAYING -> {
        byte[] kicks = new byte[480];
        kicks[7] = 1;
        rig.crate.board(DAC).ring().load(kicks);
        rig.crate.board(DAC).write(Field.COMMUTE, 2).join();
      }
      case STOPPED -> rig.crate.stop().join();
      case RESET -> rig.crate.board(ADC).reset().join();
    }
    dacRamWritten = false;
    return rig;
  }

  /** With no poll, a job makes the same accesses in every run. */
  private void configure(Crate crate) throws IOException {
    crate.stopPolling();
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

  /** Accesses to the RAM and to the stop address come by the thousand. */
  private static boolean isRepetitive(long address) {
    return (address & RAM) != 0 || (address & 0xFFF) == 0x40;
  }

  private SimCrate replay(InterruptedJob job) throws IOException {
    SimCrate sim = SteppedCrate.running(job.firmware());
    write(sim, writes);
    return sim;
  }

  private static void write(SimCrate sim, List<Write> writes) throws BusException {
    try (VmeBus bus = sim.setup().openBus()) {
      for (Write write : writes) {
        bus.write(write.address(), write.word());
      }
    }
  }

  /** Returns the first turn of the DAC's RAM if the DAC plays it, and otherwise nothing. */
  private int[] pattern(SimCrate sim) throws IOException {
    int[] words = new int[found.contains("DAC:COMMUTE=2") ? 120 : 0];
    try (VmeBus bus = sim.setup().openBus()) {
      bus.read(DAC_BASE + RAM, words, 0, words.length);
    }
    return words;
  }

  /** Every setting as the simulated boards hold it, and the delay that they were started with. */
  private List<String> state(SimCrate sim) throws IOException {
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
        started = write.equals(new Write(START_TIMER, 1)) ? delay : started;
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
