package mbfb.driver;

import java.util.List;
import java.util.stream.IntStream;

/**
 * How a crate's firmware behaves where the manual allows more than one reading. {@code mbfb
 * commission} finds these out, and the configuration's table {@code [firmware]} holds them. Points
 * that the driver handles alike under every reading are not here.
 *
 * @param commissioned whether these were found on the crate itself, and are not just the defaults
 * @param readWhileRecording whether a RAM can be read, with no harm, while it records or plays
 * @param recordOnlyKeepsDelay whether the DAC keeps its bunch delay through commute 3
 * @param playbackKeepsDelay whether the DAC keeps its bunch delay through commute 2
 * @param adcRamAfterIir whether the ADC records the top 8 bits of the IIR's output after its gain,
 *     and not the raw samples
 * @param adcPlaybackBeforeFir whether the ADC's playback goes through the FIR and its gain
 * @param oldestTapFirst whether the tap at the lowest address weighs the oldest sample
 * @param iirShift how far the IIR's sum is shifted right at gain 0
 * @param firShift how far the FIR's sum is shifted right at gain 0
 * @param resetTaps the taps that a reset leaves, in address order, or nothing if they are all 0
 */
public record Firmware(
    boolean commissioned,
    boolean readWhileRecording,
    boolean recordOnlyKeepsDelay,
    boolean playbackKeepsDelay,
    boolean adcRamAfterIir,
    boolean adcPlaybackBeforeFir,
    boolean oldestTapFirst,
    int iirShift,
    int firShift,
    List<Integer> resetTaps) {

  /** The reading of the manual that holds unless the configuration says otherwise. */
  public static final Firmware DEFAULT =
      new Firmware(false, true, true, true, false, false, false, 24, 28, List.of());

  /** How far each shift may lie from its default. */
  public static final int SHIFT_RANGE = 2;

  /** What to tell an operator whose crate contradicts its configuration. */
  public static final String ADVICE =
      "the firmware differs from the configuration: run mbfb commission";

  public Firmware {
    resetTaps = List.copyOf(resetTaps);
  }

  /** Returns the configuration's word for what the ADC records. */
  public String adcRam() {
    return adcRamAfterIir ? "after_iir" : "raw";
  }

  /** Converts taps from the order of their addresses to newest sample first, or back again. */
  public int[] reorder(int[] taps) {
    return IntStream.range(0, taps.length)
        .map(k -> taps[oldestTapFirst ? taps.length - 1 - k : k])
        .toArray();
  }
}
