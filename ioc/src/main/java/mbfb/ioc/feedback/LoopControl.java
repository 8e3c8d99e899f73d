package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.Map;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.RingBuffer;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.LoopFilter;

/**
 * The steps that procedures have in common, made under one lease. Creating it writes nothing, so a
 * procedure can make all its checks first. Use it on the thread that holds the lease.
 */
final class LoopControl {
  private final Crate crate;
  private final BoardLease lease;
  private boolean playbackSaved;

  /**
   * Checks the boards that a lease has found.
   *
   * @param rams the boards whose RAM the procedure will use
   * @throws RefusedException if a board has no clock, or one of those RAMs is out of reach
   */
  LoopControl(Crate crate, BoardLease lease, BoardType... rams) throws RefusedException {
    this.crate = crate;
    this.lease = lease;
    for (BoardType type : BoardType.values()) {
      if (!lease.found(type).isSet(Field.CLOCK_LOCK)) {
        throw new RefusedException("the " + type + " has no clock lock: check the RF clock");
      }
    }
    for (BoardType type : rams) {
      ring(type).requireReachable();
    }
  }

  Firmware firmware() {
    return crate.firmware();
  }

  BoardLease lease() {
    return lease;
  }

  RingBuffer ring(BoardType type) {
    return crate.board(type).ring();
  }

  boolean foundStarted() {
    return LoopStatus.isStarted(lease.found(ADC), lease.found(DAC));
  }

  boolean foundClosed() {
    return LoopStatus.isClosed(lease.found(ADC), lease.found(DAC));
  }

  /** Reads what the ADC is set to now. */
  Registers adcSettings() throws IOException {
    Registers[] settings = new Registers[1];
    lease.runWithoutRefresh((adc, dac) -> settings[0] = adc.readSettings());
    return settings[0];
  }

  /** Starts both boards anew by the timer, with the ADC recording and the DAC in this mode. */
  void restart(Commute commute) throws IOException {
    lease.write(
        lease.read().started().with(ADC, Loop.CLOSED.routing()).with(DAC, commute.routing()));
  }

  /**
   * Makes the ADC fill its whole RAM. If the loop was open at the ADC, it is now open at the DAC.
   */
  void recordAll() throws IOException {
    lease.run(
        (adc, dac) -> {
          if (!adc.readAll().isSetToPass()) {
            dac.write(Loop.OPEN.routing());
          }
          adc.write(Field.LAST_ADDR, RamLayout.lastAddress(RamLayout.MAX_TURNS));
          adc.write(Commute.PASS_AND_RECORD.routing());
        });
  }

  /**
   * Saves the DAC's RAM if it was found playing, since an open loop records over it. Call this
   * after the procedure's checks and before its first step.
   */
  void savePlayback() throws IOException {
    Registers found = lease.found(DAC);
    if (!playbackSaved && found.commute() == Commute.PLAY && ring(DAC).hasRam()) {
      lease.run((adc, dac) -> dac.write(Commute.RECORD.frozen()));
      lease.saveRam(DAC, 0, RamLayout.WORDS);
      playbackSaved = true;
    }
  }

  /**
   * Puts kicks into the DAC's RAM. The loop stays closed meanwhile if it is, and otherwise open.
   */
  void load(byte[] kicks) throws IOException {
    lease.run(
        (adc, dac) -> dac.write((dac.readAll().isSetToPass() ? Loop.CLOSED : Loop.OPEN).frozen()));
    ring(DAC).load(lease, kicks);
  }

  /** Writes the taps and gains, the same for every bunch. Call this while the loop is open. */
  void write(LoopFilter filter) throws IOException {
    lease.run(
        (adc, dac) -> {
          adc.writeTaps(filter.boardTaps());
          adc.write(
              Map.of(
                  Field.IIR_GAIN,
                  filter.iirGain(),
                  Field.FIR_GAIN,
                  filter.firGain(),
                  Field.BUNCH_GAIN,
                  filter.firGain()));
        });
  }
}
