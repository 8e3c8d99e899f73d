package mbfb.sim;

import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;

/**
 * Starts the simulated boards with the loop closed, as an engineer who knows their firmware would.
 * It writes raw words, so that it does not depend on how the driver reads the manual.
 */
final class FeedbackStarter {
  /**
   * The taps of a band-pass filter with no DC gain, newest sample first. Together with the IIR and
   * the hold, it lags 6.4 kHz by 90 degrees.
   */
  private static final int[] TAPS = {
    12725, 20918, 19834, 9875, -5274, -20009, -28875, -28594, -19269, -4349, 10643, 20160, 20682,
    12014, -2635, -17846
  };

  // The right shifts of the IIR's and the FIR's sums, which are gains 9 and 5 in the manual.
  private static final int IIR_SHIFT = 15;
  private static final int FIR_SHIFT = 23;

  private FeedbackStarter() {}

  static void start(VmeBus bus, AddressMap addresses, SimSettings settings) throws BusException {
    long adc = addresses.address(BoardType.ADC).base();
    long dac = addresses.address(BoardType.DAC).base();
    boolean reversed = settings.isOn(SimSetting.OLDEST_TAP_FIRST);
    for (int k = 0; k < TAPS.length; k++) {
      write(bus, adc, Field.TAPS.get(k), TAPS[reversed ? TAPS.length - 1 - k : k]);
    }
    int firGain = settings.whole(SimSetting.FIR_SHIFT) - FIR_SHIFT;
    write(bus, adc, Field.IIR_GAIN, settings.whole(SimSetting.IIR_SHIFT) - IIR_SHIFT);
    write(bus, adc, Field.FIR_GAIN, firGain);
    write(bus, adc, Field.BUNCH_GAIN, firGain);
    write(bus, adc, Field.DELAY, settings.whole(SimSetting.DELAY));
    for (long board : new long[] {dac, adc}) {
      int last = bus.read(board + Register.LAST_ADDR.offset());
      if (!RamLayout.isWholeTurns(last)) {
        write(bus, board, Field.LAST_ADDR, RamLayout.lastAddress(RamLayout.MAX_TURNS));
      }
      // The rest of this word selects the timer, passes and records, and releases the link.
      write(bus, board, Field.ACQ_ENABLE, 1);
    }
    write(bus, adc, Field.DELAY_TRIGGER, 0);
    write(bus, adc, Field.DELAY_TRIGGER, 1);
  }

  /** Writes a field, and 0 to the other bits of its register. */
  private static void write(VmeBus bus, long base, Field field, int value) throws BusException {
    bus.write(base + field.register().offset(), field.insert(0, value));
  }
}
