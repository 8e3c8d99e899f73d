package mbfb.sim;

import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;

/**
 * Starts the simulated boards with the loop closed, as an engineer who knows their firmware would.
 * It writes raw words, so that it does not depend on how the driver reads the manual.
 */
final class FeedbackStarter {
  private FeedbackStarter() {}

  static void start(SimCrate crate, VmeBus bus, FeedbackFilter filter) throws BusException {
    SimSettings settings = crate.settings();
    long adc = crate.addresses().address(BoardType.ADC).base();
    long dac = crate.addresses().address(BoardType.DAC).base();
    boolean reversed = settings.isOn(SimSetting.OLDEST_TAP_FIRST);
    int taps = Field.TAPS.size();
    for (int k = 0; k < taps; k++) {
      write(bus, adc, Field.TAPS.get(k), filter.tap(reversed ? taps - 1 - k : k));
    }
    int firGain = settings.whole(SimSetting.FIR_SHIFT) - filter.firShift();
    write(
        bus, adc, Field.IIR_GAIN, settings.whole(SimSetting.IIR_SHIFT) - FeedbackFilter.IIR_SHIFT);
    write(bus, adc, Field.FIR_GAIN, firGain);
    write(bus, adc, Field.BUNCH_GAIN, firGain - filter.camshaftShift());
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
    if (filter.camshaftShift() != 0) {
      // The ADC counts its bunches from the one at which it has just started.
      int place = settings.whole(SimSetting.CAMSHAFT) - crate.firstBunch();
      write(bus, adc, Field.BUNCH_SELECT, Math.floorMod(place, Machine.BUNCHES));
    }
  }

  /** Writes a field, and 0 to the other bits of its register. */
  private static void write(VmeBus bus, long base, Field field, int value) throws BusException {
    bus.write(base + field.register().offset(), field.insert(0, value));
  }
}
