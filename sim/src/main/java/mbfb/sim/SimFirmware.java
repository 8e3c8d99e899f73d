package mbfb.sim;

import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import mbfb.driver.BoardType;
import mbfb.driver.Firmware;
import mbfb.driver.SampleFormat;
import mbfb.driver.crate.BoardSetup;
import mbfb.driver.crate.CrateSetup;

/**
 * The settings that choose among the readings of the manual. The simulated boards follow these
 * alone. The driver's {@link Firmware} can be derived from them, but never the other way round.
 */
public final class SimFirmware {
  /** The firmwares of these seeds together show every variant of every reading. */
  public static final List<Integer> COVERING_SEEDS = List.of(0, 1, 2, 3, 4);

  static final Set<SimSetting> READINGS =
      Collections.unmodifiableSet(EnumSet.range(SimSetting.SW3, SimSetting.START_SEED));

  private SimFirmware() {}

  /**
   * Returns a random firmware, for {@link SimCrate#SimCrate(Map)}. The same seed always gives the
   * same one, and the caller may change the map. Seeds 0 to 4 cover every variant, as do 5 to 9 and
   * each further group of five.
   */
  public static Map<SimSetting, Double> random(long seed) {
    int group = COVERING_SEEDS.size();
    Random dealer = new Random(new SplittableRandom(Math.floorDiv(seed, group)).nextLong());
    Map<SimSetting, Double> firmware = new EnumMap<>(SimSetting.class);
    for (SimSetting reading : READINGS) {
      int variants =
          reading == SimSetting.START_SEED ? 2 : (int) (reading.max() - reading.min()) + 1;
      // The variants are dealt out in turn among the group, and then shuffled.
      int first = dealer.nextInt(variants);
      List<Double> dealt = new ArrayList<>();
      for (int i = 0; i < group; i++) {
        dealt.add(reading.min() + (first + i) % variants);
      }
      Collections.shuffle(dealt, dealer);
      firmware.put(reading, dealt.get(Math.floorMod(seed, group)));
    }
    SplittableRandom own = new SplittableRandom(~seed);
    int blocks = AddressMap.blocks(firmware.getOrDefault(SimSetting.SW3, 0.0).intValue());
    firmware.put(SimSetting.RAM_BLOCK, (double) own.nextInt(1, blocks));
    firmware.merge(SimSetting.START_SEED, (double) own.nextInt(1, 1_000_000), (on, n) -> on * n);
    return firmware;
  }

  /** Returns {@code plain} with the sample formats and the firmware that the settings stand for. */
  static CrateSetup describe(SimSettings settings, CrateSetup plain) {
    Firmware firmware =
        new Firmware(
            true,
            !settings.isOn(SimSetting.BUSY_RAM),
            !settings.isOn(SimSetting.RECORD_STARVES),
            !settings.isOn(SimSetting.PLAY_STARVES),
            settings.isOn(SimSetting.RAM_AFTER_IIR),
            settings.isOn(SimSetting.PLAY_BEFORE_FIR),
            settings.isOn(SimSetting.OLDEST_TAP_FIRST),
            settings.whole(SimSetting.IIR_SHIFT),
            settings.whole(SimSetting.FIR_SHIFT),
            settings.isOn(SimSetting.RESET_FILTER) ? SimAdc.RESET_TAPS : List.of());
    return new CrateSetup(
        plain.bridge(),
        describe(settings, plain, BoardType.ADC),
        describe(settings, plain, BoardType.DAC),
        firmware);
  }

  static boolean isOffsetBinary(SimSettings settings, BoardType board) {
    int which = settings.whole(SimSetting.OFFSET_BINARY);
    return which == 1 || which == (board == BoardType.ADC ? 2 : 3);
  }

  private static BoardSetup describe(SimSettings settings, CrateSetup plain, BoardType board) {
    SampleFormat format =
        new SampleFormat(isOffsetBinary(settings, board), settings.isOn(SimSetting.LOW_BYTE_FIRST));
    return new BoardSetup(plain.board(board).address(), format, 0);
  }
}
