package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;
import mbfb.driver.BoardException;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.DrivenMode;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.GrowDampFit;

/** Finds fs on a beam that shows no line by itself, with a drive that runs through the band. */
final class Resonance {
  /** Any mode would do but 0, which the RF system acts on, and 240, which has no direction. */
  static final int PROBE_MODE = 160;

  /** The kicks, in DAC counts, that are tried in turn until the beam answers. */
  static final List<Integer> PILOT_KICKS = List.of(2, 16, 127);

  /** The widest spread of fs twists a pattern by this many modes in one transient. */
  static final int WIDEST_TWIST = 12;

  private static final int CHIRP_TURNS = 2048;
  private static final int RINGING_TURNS = 3000;

  /** For how long the search opens the loop. */
  static final int TURNS = CHIRP_TURNS + RINGING_TURNS;

  private Resonance() {}

  /**
   * Returns the frequency, in Hz, at which the beam rings on after the drive. A wide spread of fs
   * twists the pattern out of the probe mode before the drive has ended. So before the kicks get
   * stronger, a drive that seems unanswered is repeated, and all modes around are searched.
   */
  static double find(Recorder recorder) throws IOException {
    List<Segment> segments =
        List.of(
            new Segment(LoopMode.DRIVE, CHIRP_TURNS), new Segment(LoopMode.OPEN, RINGING_TURNS));
    for (int kick : PILOT_KICKS) {
      byte[] kicks = Drive.chirp(PROBE_MODE, kick, CHIRP_TURNS, recorder.control().settings());
      for (OptionalInt mode : List.of(OptionalInt.of(PROBE_MODE), OptionalInt.empty())) {
        int reach = mode.isPresent() ? GrowthForecast.TWIST : WIDEST_TWIST;
        Optional<ExponentialFit> ringing =
            recorder.measure(segments, kicks, mode).modes().flatMap(fits -> ringing(fits, reach));
        if (ringing.isPresent()) {
          return ringing.get().hertz();
        }
      }
    }
    throw new BoardException(
        "no bunch answers to the kicker within the band of fs: check the beam, the amplifier and the cables");
  }

  /**
   * With a spread of fs, the driven pattern twists into a neighbouring mode. That is an answer too,
   * and a stronger drive would only take the beam past its limit.
   */
  private static Optional<ExponentialFit> ringing(GrowDampFit fits, int reach) {
    return Stream.concat(Stream.of(PROBE_MODE), fits.risenModes().stream())
        .filter(mode -> DrivenMode.distance(mode, PROBE_MODE) <= reach)
        .flatMap(mode -> fits.open(mode).stream())
        .findFirst();
  }
}
