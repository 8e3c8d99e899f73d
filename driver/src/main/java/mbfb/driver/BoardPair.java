package mbfb.driver;

import mbfb.driver.bus.BusOwner;

/** The ADC and the DAC of one feedback, on the bus that they share. */
public final class BoardPair {
  private final BusOwner owner;
  private final AdcBoard adc;
  private final DacBoard dac;
  private final BoardRam adcRam;
  private final BoardRam dacRam;

  /** Touches no hardware, so the bus need not be open yet. */
  public BoardPair(BusOwner owner, BoardAddress adcAddress, BoardAddress dacAddress) {
    this.owner = owner;
    adc = new AdcBoard(owner.bus(), adcAddress);
    dac = new DacBoard(owner.bus(), dacAddress);
    adcRam = new BoardRam(adc, owner);
    dacRam = new BoardRam(dac, owner);
  }

  public BusOwner owner() {
    return owner;
  }

  public AdcBoard adc() {
    return adc;
  }

  public DacBoard dac() {
    return dac;
  }

  public Board board(BoardType type) {
    return type == BoardType.ADC ? adc : dac;
  }

  public BoardRam ram(BoardType type) {
    return type == BoardType.ADC ? adcRam : dacRam;
  }
}
