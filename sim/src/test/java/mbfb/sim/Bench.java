package mbfb.sim;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntBinaryOperator;
import mbfb.driver.BoardAddress;
import mbfb.driver.BoardType;
import mbfb.driver.bus.VmeBus;

/** A stepped crate with a scripted pickup and a recorded kicker, driven by the manual's numbers. */
final class Bench {
  static final long ADC = 0x0280_0000;
  static final long DAC = 0x0300_0000;
  static final BoardAddress ADC_ADDRESS = AddressMap.DEFAULT.address(BoardType.ADC);
  static final BoardAddress DAC_ADDRESS = AddressMap.DEFAULT.address(BoardType.DAC);
  static final int STATUS = 0x00;
  static final int CONTROL = 0x10;
  static final int STOP = 0x40;
  static final int LAST = 0x110;
  static final int TRIGGER = 0x130;
  static final int DELAY = 0x140;
  static final int RAM = 0x400000;

  /** The signal at (turn, bunch). */
  IntBinaryOperator pickup = (turn, bunch) -> 0;

  /** What the kicker gave the bunches, turn by turn. */
  final List<int[]> kicks = new ArrayList<>();

  final SimCrate crate;
  private final VmeBus bus;

  Bench() throws IOException {
    this(Map.of());
  }

  Bench(Map<SimSetting, Double> settings) throws IOException {
    SignalSource source =
        new SignalSource() {
          @Override
          public void sample(long turn, int[] counts) {
            for (int bunch = 0; bunch < 480; bunch++) {
              counts[bunch] = pickup.applyAsInt((int) turn, bunch);
            }
          }

          @Override
          public void kick(int[] counts) {
            kicks.add(counts.clone());
          }
        };
    crate = new SimCrate(new SimSettings(settings), beam -> source);
    bus = crate.setup().openBus();
  }

  int read(long address) {
    try {
      return bus.read(address);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void write(long address, int word) throws IOException {
    bus.write(address, word);
  }

  /** Enables both boards in the given commute modes, and fires the timer. */
  void start(int adcCommute, int dacCommute, int delay) throws IOException {
    write(DAC + CONTROL, dacCommute << 4 | 1);
    write(ADC + CONTROL, adcCommute << 4 | 1);
    write(ADC + DELAY, delay);
    write(ADC + TRIGGER, 0);
    write(ADC + TRIGGER, 1);
  }

  void setFilter(int iirGain, int firGain, int bunchGain, int bunch, int... taps)
      throws IOException {
    write(ADC + 0x1A0, iirGain);
    write(ADC + 0x1C0, firGain);
    write(ADC + 0x1D0, bunchGain);
    write(ADC + 0x1E0, bunch);
    for (int k = 0; k < taps.length; k++) {
      write(ADC + 0x200 + 0x10L * k, taps[k]);
    }
  }

  /** The sample with this index in a board's RAM. */
  int sample(long board, int index) {
    return (byte) (read(board + RAM + index / 4 * 4L) >> (24 - 8 * (index % 4)));
  }

  int[] lastKicks() {
    return kicks.get(kicks.size() - 1);
  }
}
