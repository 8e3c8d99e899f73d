package mbfb.ioc.e2e;

import static mbfb.ioc.e2e.Boards.INVALID;
import static mbfb.ioc.e2e.Boards.MAJOR;
import static mbfb.ioc.e2e.Boards.MINOR;
import static mbfb.ioc.e2e.Boards.checkWithLibca;
import static mbfb.ioc.e2e.Boards.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import gov.aps.jca.dbr.DBR;
import gov.aps.jca.dbr.DBRType;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The packaged IOC on its own simulator: settings, ring buffers, faults and the self-test. */
class SimIocIT {
  private static Mbfb ioc;
  private static Boards boards;
  private int logStart;

  @BeforeAll
  static void start() throws Exception {
    ioc = Mbfb.run(Loopback.allocate(), Map.of("EPICS_CAS_INTF_ADDR_LIST", ""), "--sim");
    boards = new Boards(ioc);
    Mbfb.paceSimulator(boards.caj(), "MBFB:");
    ioc.awaitOutput("EPICS_CA_ADDR_LIST=127.0.0.1:");
    assertThat(boards.get("DAC:STARTED") + boards.get("DAC:DVALID"))
        .as("the loop is closed")
        .isEqualTo(2);
  }

  @AfterAll
  static void stop() {
    boards.close();
    ioc.close();
  }

  @BeforeEach
  void startTheBoardsAfresh() throws Exception {
    for (String board : List.of("DAC:", "ADC:")) {
      boards.put(board + "RESET", 1);
      boards.put(board + "FPDP_RESET", 0);
      boards.put(board + "ACQ_ENABLE", 1);
    }
    boards.put("ADC:FIR_GAIN", 5);
    boards.put("ADC:DELAY", 400);
    boards.put("ADC:DELAY_TRIGGER", 1);
    logStart = ioc.output().length();
  }

  /** Waits for a line with these words in the log, and counts such lines since the test began. */
  private long logged(String words) {
    eventually(() -> ioc.output().indexOf(words, logStart) >= 0);
    return ioc.output().substring(logStart).lines().filter(line -> line.contains(words)).count();
  }

  /** With the loop open, the default mode grows at 400/s, which is e-fold in 2,602 turns. */
  @Test
  void aStepCompletesWhenItsTurnsHavePassed() throws Exception {
    boards.put("DAC:COMMUTE", 3);
    boards.put("SIM:CYCLE_TIME", 0);
    try {
      boards.put("SIM:AMPLITUDE", 5);
      boards.put("SIM:STEP", 2602);
      assertThat(boards.get("SIM:AMPLITUDE_RBV")).isCloseTo(5 * Math.E, withinPercentage(1));
      assertThat(boards.get("SIM:STEP")).isZero();
      assertThat(boards.tryPut("SIM:STEP", -1) || boards.tryPut("SIM:STEP", 0.5)).isFalse();
    } finally {
      Mbfb.paceSimulator(boards.caj(), "MBFB:");
    }
  }

  @Test
  void everySettingReadsBackAndRefusesWhatIsOutOfRange() throws Exception {
    checkWithLibca(ioc, "every_setting_reads_back_and_refuses_what_is_out_of_range()");
  }

  @Test
  void patternCapturesHaveNoSeam() throws Exception {
    checkWithLibca(ioc, "pattern_captures_have_no_seam()");
  }

  @Test
  void aLoadedImageReadsBackTheSame() throws Exception {
    checkWithLibca(ioc, "a_loaded_image_reads_back_the_same()");
  }

  @Test
  void takesLabelsAndRefusesJunkAndPutsToReadBacks() throws Exception {
    assertThat(boards.caj().put("MBFB:DAC:COMMUTE", "Record only")).isTrue();
    assertThat(boards.get("DAC:CONTROL")).isEqualTo(0x31);
    for (String junk : List.of("2O", "", "1e1x")) {
      assertThat(boards.caj().put("MBFB:ADC:FIR_GAIN", junk)).as(junk).isFalse();
    }
    assertThat(boards.tryPut("ADC:FIR_GAIN_RBV", 9)).isFalse();
    assertThat(boards.get("ADC:FIR_GAIN_RBV")).isEqualTo(5);
    assertThat(boards.tryPut("SIM:FS", -1)).isFalse();
    assertThat(boards.text("SIM:ERROR")).startsWith("FS -1 is out of range");
  }

  @Test
  void capturesByItselfUntilThePeriodIsZero() throws Exception {
    boards.put("DAC:TURNS", 100);
    List<DBR> captures = boards.caj().monitor("MBFB:DAC:RING:TURNS", DBRType.TIME_INT, 1);
    boards.put("DAC:RING:PERIOD", 0.02);
    eventually(() -> captures.size() > 5);

    boards.put("SIM:FAULT:DAC:CLOCK_LOST", 1);
    eventually(() -> boards.severity("DAC:RING:RMS") == INVALID);
    boards.put("SIM:FAULT:DAC:CLOCK_LOST", 0);
    eventually(() -> boards.severity("DAC:RING:RMS") == 0 && boards.text("DAC:ERROR").isEmpty());
    boards.put("DAC:RING:PERIOD", 0);
    assertThat(boards.get("DAC:RING:PERIOD_RBV")).isZero();
    boards.put("DAC:RING:CAPTURE", 1); // queues behind a periodic capture that is still running
  }

  @Test
  void aBufferThatIsNotWholeTurnsIsFlagged() throws Exception {
    boards.put("ADC:LAST_ADDR", 5000);
    boards.put("ADC:RING:CAPTURE", 1);
    assertThat(boards.severity("ADC:TURNS_RBV")).isEqualTo(MINOR);
    assertThat(boards.severity("ADC:RING:DATA")).isEqualTo(INVALID);
    assertThat(boards.array("ADC:RING:RAW")).hasSize(20_004);
  }

  @ParameterizedTest
  @CsvSource({
    "ADC:BUS_ERROR,bus error,5,true",
    "ADC:ALL_ONES,all ones,5,true",
    "ADC:PULLED,bus error,0,true",
    "ADC:POWER_OFF,all ones,0,true",
    "ADC:WRONG_IDENTITY,wrong identity,5,true",
    "LINK_LOST,link lost,5,false",
    "HANG,hangs,5,false"
  })
  void aBoardOutOfReachIsInvalidUntilItIsBack(
      String fault, String reason, int gainAfter, boolean dacCarriesOn) throws Exception {
    boards.put("ADC:TURNS", 10);
    boards.put("ADC:RING:CAPTURE", 1);
    boards.put("SIM:FAULT:" + fault, 1);
    try {
      for (String name :
          List.of(
              "FIR_GAIN",
              "FIR_GAIN_RBV",
              "FIR_RBV",
              "CLOCK_LOCK",
              "STATUS",
              "LED_X",
              "RING:DATA",
              "RING:RMS")) {
        eventually(() -> boards.severity("ADC:" + name) == INVALID);
      }
      eventually(() -> boards.severity("ADC:ONLINE") == MAJOR);
      assertThat(boards.tryPut("ADC:FIR_GAIN", 9) || boards.tryPut("ADC:RING:CAPTURE", 1))
          .isFalse();
      assertThat(boards.text("ADC:ERROR")).contains(reason);
      assertThat(boards.get("ADC:FIR_GAIN")).isEqualTo(5);
      assertThat(boards.tryPut("DAC:TURNS", 7)).isEqualTo(dacCarriesOn);
    } finally {
      boards.put("SIM:FAULT:" + fault, 0);
    }
    eventually(() -> boards.get("ADC:ONLINE") + boards.get("DAC:ONLINE") == 2);
    // The records are updated one by one, so ONLINE may be ahead of the others.
    for (String name : List.of("ADC:FIR_GAIN", "ADC:FIR_GAIN_RBV", "ADC:ERROR")) {
      eventually(() -> boards.severity(name) == 0);
    }
    assertThat(boards.get("ADC:FIR_GAIN")).isEqualTo(gainAfter);
    assertThat(logged("ADC is offline")).isOne();
    assertThat(logged("ADC is online")).isOne();
  }

  @ParameterizedTest
  @CsvSource({
    "ADC:CLOCK_LOST,ADC:CLOCK_LOCK,ADC has lost its clock lock",
    "DAC:CLOCK_LOST,DAC:LED_X,DAC has lost its clock lock",
    "DAC:FIFO_OVERFLOW,DAC:FIFO_OVERFLOW,DAC has a FIFO overflow"
  })
  void aBoardsOwnFlagIsAMajorAlarmWhileItLasts(String fault, String name, String words)
      throws Exception {
    boards.put("SIM:FAULT:" + fault, 1);
    eventually(() -> boards.severity(name) == MAJOR);
    boards.put("DAC:TURNS", 7);
    boards.put("SIM:FAULT:" + fault, 0);
    eventually(() -> boards.severity(name) == 0);
    assertThat(logged(words)).isOne();
  }

  @Test
  void aWrongReadBackFailsThePutAndLeavesTheTrueValue() throws Exception {
    boards.put("SIM:FAULT:ADC:READBACK", 1);
    boolean taken = boards.tryPut("ADC:FIR_GAIN", 9);
    taken |= boards.tryPut("ADC:FIR_GAIN", 9);
    boards.put("SIM:FAULT:ADC:READBACK", 0);

    assertThat(taken).isFalse();
    assertThat(boards.text("ADC:ERROR")).isEqualTo("FIR_GAIN read back 5 after writing 9");
    assertThat(boards.get("ADC:FIR_GAIN")).isEqualTo(5);
    assertThat(boards.severity("ADC:FIR_GAIN")).isEqualTo(MAJOR);
    assertThat(logged("read back")).isOne();
    boards.put("ADC:IIR_GAIN", 9);
    assertThat(boards.severity("ADC:FIR_GAIN")).isZero();
  }

  @Test
  void theSelfTestNeedsAnOpenLoopAndReportsWhatItFound() throws Exception {
    assertThat(boards.tryPut("SELFTEST:START", 1)).isFalse();
    assertThat(boards.caj().getString("MBFB:SELFTEST:STATE")).isEqualTo("Refused");

    boards.put("DAC:COMMUTE", 3);
    List<DBR> setpoints = boards.caj().monitor("MBFB:ADC:FIR_GAIN", DBRType.INT, 1);
    boards.put("SELFTEST:START", 1);
    assertThat(boards.caj().getString("MBFB:SELFTEST:STATE")).isEqualTo("Passed");
    assertThat(setpoints).hasSize(1);
    assertThat(boards.get("DAC:STARTED")).isOne();
    assertThat(boards.text("ADC:ERROR") + boards.text("DAC:ERROR")).isEmpty();

    boards.put("SIM:FAULT:DAC:READBACK", 1);
    boolean passed = boards.tryPut("SELFTEST:START", 1);
    boards.put("SIM:FAULT:DAC:READBACK", 0);
    assertThat(passed).isFalse();
    assertThat(boards.severity("SELFTEST:STATE")).isEqualTo(MAJOR);
    assertThat(boards.text("SELFTEST:MESSAGE")).contains("read back");
  }
}
