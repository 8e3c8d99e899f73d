package mbfb.ioc.commission;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.driver.SampleFormat;
import org.jspecify.annotations.Nullable;

/**
 * Tests whether candidates for the chain reproduce the kicks of one recording. What is not known
 * exactly, such as the state of the IIR before the recording or the bits that the RAM leaves out,
 * is carried along as an interval. So the true chain fits with any signal, and a signal that is too
 * poor to tell candidates apart lets them all fit. An instance is not thread-safe.
 */
final class ChainFit {
  /** The longest bunch delay is 34 turns, and the pipeline adds a few. */
  static final int MAX_LAG_TURNS = 48;

  private static final int HOLD_TURNS = 16;
  private static final int IIR_FRACTION_BITS = 14;

  /** How far, in counts, the IIR's truncations can move its sum. */
  private static final double IIR_ROUNDING = 0.1;

  /** The DAC's newest turns may belong to samples that the ADC no longer took. */
  private static final int COMPARED_TURNS = Recording.DAC_TURNS - MAX_LAG_TURNS;

  /** The turns at the end of the ADC's recording on which the compared kicks can depend. */
  private static final int USED_TURNS =
      Recording.DAC_TURNS + MAX_LAG_TURNS + HOLD_TURNS * Field.TAPS.size();

  /**
   * One bunch's kicks: each is held for 16 turns, and the first begins in the turn {@code first}.
   */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Kicks(int bunch, int first, int[] values) {
    long variety() {
      return Arrays.stream(values).distinct().count();
    }
  }

  /** One bunch's samples, and the IIR's sums with their largest error, over the used turns. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Signal(int[] samples, double[] sums, double error) {}

  private final Recording recording;
  private final List<Kicks> kicks = new ArrayList<>();

  /** Each is worked out when it is first needed. The index is coding and then byte of the turn. */
  private final @Nullable Signal[][] signals = new Signal[2][Machine.BUNCHES];

  private boolean held = true;

  /** Prepares to compare every {@code stride}-th bunch. An odd stride visits all four bytes. */
  ChainFit(Recording recording, SampleFormat dacFormat, int stride) {
    this.recording = recording;
    byte[] samples = dacFormat.decode(recording.dacWords());
    for (int bunch = 0; bunch < Machine.BUNCHES; bunch += stride) {
      addKicks(samples, bunch);
    }
    // The liveliest bunch comes first, since it refutes a wrong candidate soonest.
    kicks.sort(Comparator.comparingLong(Kicks::variety).reversed());
  }

  /** Returns the candidates that reproduce all the recordings. */
  static List<Chain> search(List<ChainFit> recordings) {
    List<ChainFit> liveliestFirst = new ArrayList<>(recordings);
    liveliestFirst.sort(Comparator.comparingLong(ChainFit::variety).reversed());
    List<Chain> readings = Chain.readings();
    List<Chain> fitting = new ArrayList<>();
    // A bunch most likely has the same place in both RAMs, but a pipeline may move it along.
    for (int places = 0; places < Machine.BUNCHES && fitting.isEmpty(); places++) {
      for (int turns = 1 - MAX_LAG_TURNS; turns < MAX_LAG_TURNS; turns++) {
        for (Chain reading : readings) {
          Chain chain = reading.withLag(turns * Machine.BUNCHES + places);
          if (fitsAll(liveliestFirst, chain)) {
            fitting.add(chain);
          }
        }
      }
    }
    return fitting;
  }

  /** Returns how many kicks a candidate has to reproduce. */
  int count() {
    return kicks.stream().mapToInt(bunch -> bunch.values().length).sum();
  }

  /** Returns how many different values the bunches' kicks take, summed over the bunches. */
  long variety() {
    return kicks.stream().mapToLong(Kicks::variety).sum();
  }

  boolean fits(Chain chain) {
    if (!held) {
      return false;
    }
    for (Kicks bunch : kicks) {
      int source = bunch.bunch() - chain.lag();
      Signal signal = signal(chain.adcFormat(), Math.floorMod(source, Machine.BUNCHES));
      int turn =
          USED_TURNS - Recording.DAC_TURNS + bunch.first() + Math.floorDiv(source, Machine.BUNCHES);
      for (int kick : bunch.values()) {
        if (!allows(chain, signal, turn, kick)) {
          return false;
        }
        turn += HOLD_TURNS;
      }
    }
    return true;
  }

  private static boolean fitsAll(List<ChainFit> recordings, Chain chain) {
    for (ChainFit recording : recordings) {
      if (!recording.fits(chain)) {
        return false;
      }
    }
    return true;
  }

  private boolean allows(Chain chain, Signal signal, int turn, int kick) {
    int[] taps = recording.taps();
    double iirScale =
        Math.scalb(1.0, IIR_FRACTION_BITS + recording.iirGain() - chain.iirShift().orElse(0));
    double least = 0;
    double most = 0;
    for (int age = 0; age < taps.length; age++) {
      int at = turn - age * HOLD_TURNS;
      double low;
      double high;
      if (chain.recordsAfterIir()) {
        // The lower byte may have been cut off, or rounded away.
        low = signal.samples()[at] * 256.0 - 128;
        high = signal.samples()[at] * 256.0 + 255;
      } else {
        low = clamp((signal.sums()[at] - signal.error()) * iirScale - 1, Short.MAX_VALUE);
        high = clamp((signal.sums()[at] + signal.error()) * iirScale + 1, Short.MAX_VALUE);
      }
      int tap = taps[chain.oldestTapFirst() ? taps.length - 1 - age : age];
      least += tap * (tap < 0 ? high : low);
      most += tap * (tap < 0 ? low : high);
    }
    double firScale = Math.scalb(1.0, recording.firGain() - chain.firShift());
    return kick >= clamp(Math.floor(least * firScale), Byte.MAX_VALUE)
        && kick <= clamp(Math.ceil(most * firScale), Byte.MAX_VALUE);
  }

  private Signal signal(SampleFormat format, int bunch) {
    @Nullable Signal[] coded = signals[format.offsetBinary() ? 1 : 0];
    int place = format.lowByteFirst() ? bunch ^ 3 : bunch;
    Signal known = coded[place];
    if (known == null) {
      known = filter(format.offsetBinary(), place);
      coded[place] = known;
    }
    return known;
  }

  /** Runs the manual's IIR over one byte of every turn, which is counted from the top of a word. */
  private Signal filter(boolean offsetBinary, int place) {
    int[] samples = new int[Recording.ADC_TURNS];
    int shift = Byte.SIZE * (3 - place % RamLayout.SAMPLES_PER_WORD);
    for (int turn = 0; turn < samples.length; turn++) {
      int word =
          recording
              .adcWords()[turn * RamLayout.WORDS_PER_TURN + place / RamLayout.SAMPLES_PER_WORD];
      samples[turn] = (byte) ((word >> shift) ^ (offsetBinary ? 0x80 : 0));
    }
    IntSummaryStatistics range = Arrays.stream(samples).summaryStatistics();
    double first = 8 * range.getAverage();
    double second = 8 * first;
    double slow = 512 * range.getAverage();
    int unused = samples.length - USED_TURNS;
    double[] sums = new double[USED_TURNS];
    for (int turn = 0; turn < samples.length; turn++) {
      first += samples[turn] - first / 8;
      second += first - second / 8;
      slow += samples[turn] - slow / 512;
      if (turn >= unused) {
        sums[turn - unused] = 8 * second - slow;
      }
    }
    // The slow branch began empty, or else with the sum of a signal like this one.
    double startError = 512 * (Math.max(0, range.getMax()) - Math.min(0, range.getMin()) + 2.0);
    return new Signal(
        Arrays.copyOfRange(samples, unused, samples.length),
        sums,
        IIR_ROUNDING + startError * Math.pow(511 / 512.0, unused));
  }

  /** A bunch whose kick never changes is left out, as it does not show when the FIR ran. */
  private void addKicks(byte[] samples, int bunch) {
    int[] changes =
        IntStream.range(1, COMPARED_TURNS)
            .filter(
                turn ->
                    samples[turn * Machine.BUNCHES + bunch]
                        != samples[(turn - 1) * Machine.BUNCHES + bunch])
            .toArray();
    if (changes.length > 0) {
      int first = changes[0] % HOLD_TURNS;
      held &= Arrays.stream(changes).allMatch(turn -> turn % HOLD_TURNS == first);
      int[] values =
          IntStream.iterate(first, turn -> turn < COMPARED_TURNS, turn -> turn + HOLD_TURNS)
              .map(turn -> samples[turn * Machine.BUNCHES + bunch])
              .toArray();
      kicks.add(new Kicks(bunch, first, values));
    }
  }

  private static double clamp(double value, int max) {
    return value > max ? max : value < -max - 1 ? -max - 1 : value;
  }
}
