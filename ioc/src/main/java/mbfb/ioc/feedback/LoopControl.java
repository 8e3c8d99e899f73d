package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.Pause;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.Role;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.RingBuffer;
import mbfb.driver.recovery.BoardLease;
import mbfb.driver.recovery.CrateSnapshot;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.LoopFilter;
import org.jspecify.annotations.Nullable;

/**
 * The changes to the boards that procedures have in common, made under one lease and in a way that
 * this firmware allows. Creating it writes nothing, so a procedure can make all its checks first.
 * Use it on the thread that holds the lease.
 *
 * <p>Between transients the loop is in its <em>resting</em> mode. That is closed if it was found
 * closed, since the feedback may be all that holds the beam.
 */
final class LoopControl {
  /**
   * If the ADC records the IIR's output, one count at the pickup should give at least this many in
   * the RAM. The IIR removes most of the noise, and with less of it rounding bends small motions.
   */
  private static final double RAM_GAIN = 2.5;

  private final Crate crate;
  private final BoardLease lease;
  private final AnalysisSettings settings;
  private volatile LoopMode resting;

  /** The kicks that the DAC's RAM is known to hold, and the bunch offset that they were put at. */
  private byte[] loaded = new byte[0];

  private int loadedOffset;

  /**
   * Checks the boards that a lease has found.
   *
   * @param rams the boards whose RAM the procedure will use
   * @throws RefusedException if a board has no clock, or one of those RAMs is out of reach
   */
  LoopControl(Crate crate, BoardLease lease, AnalysisSettings settings, BoardType... rams)
      throws RefusedException {
    this.crate = crate;
    this.lease = lease;
    this.settings = settings;
    Loop.requireClocks(lease);
    for (BoardType type : rams) {
      ring(type).requireReachable();
    }
    resting =
        LoopStatus.isClosed(lease.found(ADC), lease.found(DAC)) ? LoopMode.CLOSED : LoopMode.OPEN;
  }

  BoardLease lease() {
    return lease;
  }

  Firmware firmware() {
    return crate.firmware();
  }

  AnalysisSettings settings() {
    return settings;
  }

  RingBuffer ring(BoardType type) {
    return crate.board(type).ring();
  }

  LoopMode resting() {
    return resting;
  }

  /** Leaves the loop open between transients from now on, for a beam that needs no feedback. */
  void restOpen() {
    resting = LoopMode.OPEN;
  }

  boolean opensByMuting() {
    return !firmware().recordOnlyKeepsDelay() || !firmware().playbackKeepsDelay();
  }

  /** Reads what the ADC is set to now. */
  Registers adcSettings() throws IOException {
    Registers[] adcSettings = new Registers[1];
    lease.runWithoutRefresh((adc, dac) -> adcSettings[0] = adc.readSettings());
    return adcSettings[0];
  }

  /** Reads the filter that is loaded now. */
  LoopFilter filter() throws IOException {
    return filter(adcSettings());
  }

  LoopFilter filter(Registers adc) {
    return LoopFilter.of(adc, firmware(), settings.revolutionHz());
  }

  /** Gets the boards running and the ADC ready to fill its whole RAM. This is the first write. */
  void prepare() throws IOException {
    Registers adcFound = lease.found(ADC);
    Registers dacFound = lease.found(DAC);
    Loop.savePlayback(crate, lease);
    boolean fifoFed =
        dacFound.isSetToPass() && adcFound.isSetToSend() && !dacFound.isSet(Field.FIFO_OVERFLOW);
    if (!LoopStatus.isStarted(adcFound, dacFound)
        || (adcFound.isSetToSend() && !adcFound.isSet(Field.DVALID))
        || (opensByMuting() && !fifoFed)) {
      restOpen();
      restartOpen(lease.found().delayInForce().orElse(adcFound.get(Field.DELAY)));
    }
    lease.run(
        (adc, dac) -> {
          if (resting == LoopMode.OPEN) {
            open(adc, dac);
          }
          adc.write(Field.LAST_ADDR, RamLayout.lastAddress(RamLayout.MAX_TURNS));
        });

    LoopFilter found = filter();
    int steps = missingIirGain(found);
    if (steps > 0) {
      // The loop's gain dips between the writes, and is never higher than it was.
      LoopFilter same = found.withIirGainRaised(steps);
      writeGainsAndTaps(
          same, Math.max(0, adcFound.get(Field.BUNCH_GAIN) - found.firGain() + same.firGain()));
    }
  }

  /**
   * Starts both boards anew with a bunch delay, and leaves the loop open.
   *
   * @return whether the DAC's FIFO accepts that delay
   */
  @CanIgnoreReturnValue
  boolean restartOpen(int delay) throws IOException {
    lease.borrow(Role.START);
    CrateSnapshot started =
        lease
            .read()
            .only(Role.TUNING, Role.ROUTING, Role.START)
            .started()
            .with(ADC, Map.of(Field.DELAY, delay, Field.COMMUTE, Commute.PASS.bits()))
            .with(DAC, Commute.PASS.routing())
            .withMuted(true);
    AtomicBoolean accepted = new AtomicBoolean();
    // One sequence does it all, since an overflow that is looked for is no cause for an alarm.
    lease.runWithoutRefresh(
        (adc, dac) -> {
          lease.writeWithoutRefresh(started);
          Pause.millis(AdcBoard.TRIGGER_HOLD_MILLIS);
          accepted.set(dac.read(Field.FIFO_OVERFLOW) == 0);
          open(adc, dac);
        });
    return accepted.get();
  }

  /**
   * Prepares for the end of a drive.
   *
   * @return the state to restart the boards in then, or null if playback keeps the bunch delay
   */
  @Nullable CrateSnapshot prepareDrive() throws IOException {
    if (firmware().playbackKeepsDelay()) {
      return null;
    }
    lease.borrow(Role.START);
    CrateSnapshot running = lease.read().only(Role.TUNING, Role.ROUTING, Role.START);
    lease.runWithoutRefresh((adc, dac) -> adc.write(Field.DELAY_TRIGGER, 0));
    Pause.millis(AdcBoard.TRIGGER_HOLD_MILLIS);
    return running
        .with(ADC, Map.of(Field.DELAY_TRIGGER, 1))
        .withRunning(Set.of(ADC, DAC), running.delayInForce());
  }

  /** Puts kicks into the DAC's RAM, with the loop in its resting mode. */
  void load(byte[] kicks) throws IOException {
    // A loop that opens by commute 3 records over the kicks.
    int offset = ring(DAC).bunchOffset();
    if (!opensByMuting() || !Arrays.equals(kicks, loaded) || offset != loadedOffset) {
      boolean passes = resting == LoopMode.CLOSED || opensByMuting();
      lease.runWithoutRefresh(
          (adc, dac) -> dac.write((passes ? Commute.PASS : Commute.RECORD).frozen()));
      ring(DAC).load(lease, kicks);
      loaded = kicks;
      loadedOffset = offset;
    }
  }

  /**
   * Writes a filter for all bunches in the form that suits a measurement. The loop must be open.
   */
  void writeForMeasuring(LoopFilter filter) throws IOException {
    LoopFilter same = filter.withIirGainRaised(missingIirGain(filter));
    writeGainsAndTaps(same, same.firGain());
  }

  /** Writes a filter for all bunches, and closes the loop with both boards recording. */
  void closeWith(LoopFilter filter) throws IOException {
    writeGainsAndTaps(filter, filter.firGain());
    lease.run(
        (adc, dac) -> {
          adc.write(Commute.PASS_AND_RECORD.routing());
          adc.unmute();
          dac.write(Commute.PASS_AND_RECORD.routing());
        });
  }

  private void open(AdcBoard adc, DacBoard dac) throws IOException {
    if (opensByMuting()) {
      adc.mute();
    } else {
      dac.write(Commute.RECORD.routing());
      adc.unmute();
    }
  }

  private void writeGainsAndTaps(LoopFilter filter, int bunchGain) throws IOException {
    lease.run(
        (adc, dac) -> {
          if (!Arrays.equals(adc.readSettings().taps(), filter.boardTaps())) {
            adc.writeTaps(filter.boardTaps());
          }
          adc.restore(Map.of(Field.FIR_GAIN, filter.firGain(), Field.BUNCH_GAIN, bunchGain));
          adc.restore(Map.of(Field.IIR_GAIN, filter.iirGain()));
        });
  }

  private int missingIirGain(LoopFilter filter) {
    double ramGain = filter.ramGain(Math.sqrt(settings.fsMin() * settings.fsMax()));
    return firmware().adcRamAfterIir() ? Math.max(0, Math.getExponent(RAM_GAIN / ramGain) + 1) : 0;
  }
}
