package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static mbfb.ioc.feedback.SteppedCrate.BAND;
import static mbfb.ioc.feedback.SteppedCrate.F0;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;

import java.io.IOException;
import java.util.Map;
import java.util.stream.IntStream;
import mbfb.db.value.Value;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.SelfTest;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.state.Restores;
import mbfb.sim.SimSetting;

/** The jobs that borrow the boards, each with the state in which it finds them. */
enum InterruptedJob {
  CAPTURE(Found.CLOSED),
  CAPTURE_OF_AN_OPEN_LOOP(Found.OPEN),
  POST_MORTEM(Found.OPEN),
  LOOK_THAT_FREEZES(Found.CLOSED),
  LOAD(Found.PLAYING),
  NEW_FILTER(Found.CLOSED),
  START(Found.STOPPED),
  RESTART(Found.CLOSED),
  EXCITATION(Found.CLOSED),
  EXCITATION_IN_PLAYBACK(Found.PLAYING),
  EXCITATION_BY_MUTING(Found.CLOSED),
  GROW_DAMP(Found.CLOSED),
  TUNE_UP(Found.CLOSED),
  SWEEP(Found.CLOSED),
  CLOCK_SCAN(Found.CLOSED),
  FIR_SCAN(Found.CLOSED),
  OUTSIDE_SCAN(Found.CLOSED),
  GAP_SEARCH(Found.CLOSED),
  GAP_SEARCH_WITH_A_DRIVE(Found.CLOSED),
  OPENING_BY_MUTING(Found.CLOSED),
  CLOSING_BY_MUTING(Found.OPEN),
  SELF_TEST(Found.OPEN),
  SELF_TEST_IN_PLAYBACK(Found.PLAYING),
  RESTORE_OF_A_SNAPSHOT(Found.CLOSED),
  RESTORE_AFTER_A_RESET(Found.RESET);

  enum Found {
    CLOSED,
    OPEN,
    PLAYING,
    STOPPED,
    RESET
  }

  private static final Excitation DRIVE =
      new Excitation(true, 5, Drive.near(F0 / 160, F0), 12, 1200, 20, BAND);
  private static final WatchSettings WATCH = new WatchSettings(BAND, 10, 6400, -90, Double.NaN, 1);
  private static final Map<String, Value> SAVED =
      Map.of(
          "ADC:FIR_GAIN", Value.of(4), "ADC:PHASE_RISE", Value.of(9), "DAC:COMMUTE", Value.of(3));

  final Found found;

  InterruptedJob(Found found) {
    this.found = found;
  }

  /** Returns what the simulated firmware must be like for the job to take its path. */
  Map<SimSetting, Double> firmware() {
    return switch (this) {
      case EXCITATION_BY_MUTING, OPENING_BY_MUTING, CLOSING_BY_MUTING ->
          Map.of(SimSetting.RECORD_STARVES, 1.0, SimSetting.PLAY_STARVES, 1.0);
      case LOOK_THAT_FREEZES -> Map.of(SimSetting.BUSY_RAM, 1.0);
      case GAP_SEARCH_WITH_A_DRIVE -> Map.of(SimSetting.RAM_AFTER_IIR, 1.0);
      default -> Map.of();
    };
  }

  void run(SteppedCrate rig) throws IOException {
    Crate crate = rig.crate;
    switch (this) {
      case CAPTURE -> crate.board(ADC).ring().capture();
      case CAPTURE_OF_AN_OPEN_LOOP -> crate.board(DAC).ring().capture();
      case POST_MORTEM -> PostMortem.take(crate, "the test", 0);
      case LOOK_THAT_FREEZES -> look(rig);
      case LOAD -> crate.board(DAC).ring().load(new byte[3 * 480]);
      case NEW_FILTER -> crate.board(ADC).writeTaps(IntStream.rangeClosed(1, 16).toArray()).join();
      case START, RESTART -> Loop.start(crate);
      case EXCITATION, EXCITATION_IN_PLAYBACK, EXCITATION_BY_MUTING -> DRIVE.run(crate, SILENT);
      case GROW_DAMP -> new GrowDamp(1500, 0, 3500, 10, DRIVE, BAND).run(crate, SILENT);
      case TUNE_UP -> TuneUp.run(crate, SILENT, 1500, 20, BAND);
      case SWEEP -> new ModeSweep(5, 5, 10, BAND).run(crate, SILENT);
      case CLOCK_SCAN -> scan(Scan.Kind.CLOCK_PHASE, rig);
      case FIR_SCAN -> scan(Scan.Kind.FIR_PHASE, rig);
      case OUTSIDE_SCAN -> scan(Scan.Kind.OUTSIDE_PV, rig);
      case GAP_SEARCH, GAP_SEARCH_WITH_A_DRIVE ->
          new GapSearch(this == GAP_SEARCH_WITH_A_DRIVE, WATCH)
              .run(crate, new BunchNumbering(crate, () -> 0), SILENT);
      case OPENING_BY_MUTING -> Loop.setClosed(crate, false).join();
      case CLOSING_BY_MUTING -> Loop.setClosed(crate, true).join();
      case SELF_TEST, SELF_TEST_IN_PLAYBACK -> SelfTest.run(crate, stage -> {});
      case RESTORE_OF_A_SNAPSHOT -> Restores.snapshot(crate, SAVED);
      case RESTORE_AFTER_A_RESET -> Restores.freshBoards(crate, SAVED);
    }
  }

  private static void scan(Scan.Kind kind, SteppedCrate rig) throws IOException {
    BunchProbe.Settings probe = new BunchProbe.Settings(0, 12);
    new Scan(kind, 4, 1, 10, probe, () -> new ScanTest.Cable(rig), BAND).run(rig.crate, SILENT);
  }

  /** The watchdog looks only at a long buffer, and only once it has seen that being filled. */
  private static void look(SteppedCrate rig) throws IOException {
    BeamWatch watch = new BeamWatch(rig.crate, new Watchdog(rig.crate));
    for (int look = 0; look < 2; look++) {
      rig.sim.step(1500);
      watch.look(WATCH, new PostMortem.Triggers(1000, false, false));
    }
  }
}
