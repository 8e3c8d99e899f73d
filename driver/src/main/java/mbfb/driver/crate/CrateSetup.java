package mbfb.driver.crate;

import mbfb.driver.BoardType;
import mbfb.driver.Firmware;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;

/** The two boards and the way to reach them. */
public record CrateSetup(Bridge bridge, BoardSetup adc, BoardSetup dac, Firmware firmware) {
  public CrateSetup(Bridge bridge, BoardSetup adc, BoardSetup dac) {
    this(bridge, adc, dac, Firmware.DEFAULT);
  }

  public BoardSetup board(BoardType type) {
    return type == BoardType.ADC ? adc : dac;
  }

  /** Opens the bus for both boards, without touching either. */
  public VmeBus openBus() throws BusException {
    return bridge.open(adc.address().used().span(dac.address().used()));
  }
}
