package mbfb.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.util.Arrays;
import mbfb.driver.AdcBoard;
import mbfb.driver.Commute;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The beam under the boards' real kicks. */
class ClosedLoopTest {
  private static final double RF = 499.654e6;
  private static final double F0 = RF / 480;

  private final SimCrate crate = new SimCrate();
  private AdcBoard adc;
  private DacBoard dac;

  @BeforeEach
  void start() throws IOException {
    crate.startFeedback();
    adc = new AdcBoard(crate.setup().openBus(), Bench.ADC_ADDRESS);
    dac = new DacBoard(crate.setup().openBus(), Bench.DAC_ADDRESS);
  }

  /** The gain is low, since the formula leaves out the filter's delay. */
  @ParameterizedTest
  @CsvSource({
    "6400, 2.4, 6e-4, 900, 0.2",
    "5000, 2.4, 6e-4, 900, 0.2",
    "8500, 2.4, 6e-4, 900, 0.2",
    "6400, 1.5, 3e-4, -1500, 0.4"
  })
  void dampingRateIsTheTextbooks(
      double fs, double gev, double alpha, double volts, double mradPerCount) throws IOException {
    set(SimSetting.FS, fs);
    set(SimSetting.ENERGY, gev);
    set(SimSetting.COMPACTION, alpha);
    set(SimSetting.KICKER, volts);
    set(SimSetting.RESOLUTION, mradPerCount);
    set(SimSetting.GROWTH, 0);
    adc.write(Field.FIR_GAIN, 2);
    adc.write(Field.BUNCH_GAIN, 2);
    crate.step(3000);
    crate.setAmplitude(25);

    double voltsPerRadian = quadratureGain(fs, 2) * volts / 127 / (mradPerCount * 1e-3);
    double textbook = -alpha * RF * voltsPerRadian / (2 * gev * 1e9 * fs / F0);
    assertThat(Math.abs(textbook)).isGreaterThan(20);
    assertThat(-rate()).isCloseTo(textbook, withinPercentage(10));
  }

  @Test
  void theDefaultsHoldTheModeDownAndCatchItAtItsBound() throws IOException {
    crate.step(50_000);
    assertThat(crate.amplitude()).isLessThan(0.1);
    dac.write(Field.COMMUTE, Commute.RECORD.bits());
    crate.step(60_000);
    assertThat(crate.amplitude()).isCloseTo(50, within(0.5));
    dac.write(Field.COMMUTE, Commute.PASS_AND_RECORD.bits());
    crate.step(15_000);
    assertThat(crate.amplitude()).isLessThan(0.1);
  }

  /** A square wave of 900 V takes off at most 57,000 counts a second. */
  @Test
  void saturationLimitsWhatCanBeCaught() throws IOException {
    set(SimSetting.GROWTH, 1000);
    set(SimSetting.SATURATION, 120);
    crate.step(3000);
    crate.setAmplitude(42);
    crate.step(20_000);
    assertThat(crate.amplitude()).isLessThan(0.1);
    crate.setAmplitude(62);
    crate.step(20_000);
    assertThat(crate.amplitude()).isGreaterThan(100);
  }

  @Test
  void aFilterOfTheWrongSignDrivesAStableBeam() throws IOException {
    set(SimSetting.GROWTH, -200);
    adc.writeTaps(Arrays.stream(adc.readAll().taps()).map(tap -> -tap).toArray());
    crate.step(2000);
    crate.setAmplitude(1);
    assertThat(rate()).isGreaterThan(500);
  }

  /** In mode 240 neighbours swing against each other, so a kick that is one bucket off drives. */
  @ParameterizedTest
  @CsvSource({"400, true", "401, false", "399, false", "880, true"})
  void aWrongDelayKicksTheWrongBunch(int delay, boolean damped) throws IOException {
    set(SimSetting.MODE, 240);
    startWith(delay);
    crate.setAmplitude(1);
    crate.step(10_000);
    assertThat(crate.amplitude()).matches(a -> damped ? a < 0.1 : a > 40);
  }

  @ParameterizedTest
  @CsvSource({"40, 1", "520, 1", "1000, 0", "1480, 0"})
  void aDelayThatIsWholeTurnsTooShortReadsTheFifoTooEarly(int delay, int overflow)
      throws IOException {
    set(SimSetting.DELAY, 1000);
    startWith(delay);
    assertThat(dac.read(Field.FIFO_OVERFLOW)).isEqualTo(overflow);
  }

  private void startWith(int delay) throws IOException {
    adc.write(Field.DELAY, delay);
    adc.write(Field.DELAY_TRIGGER, 0);
    adc.write(Field.DELAY_TRIGGER, 1);
  }

  private void set(SimSetting setting, double value) throws IOException {
    crate.settings().set(setting, value);
  }

  private double rate() {
    crate.step(600);
    double before = crate.amplitude();
    crate.step(2000);
    return Math.log(crate.amplitude() / before) / (2000 / F0);
  }

  /** G sin(psi) in DAC counts an ADC count, from the manual's filter run on a cosine. */
  private double quadratureGain(double fs, int firGain) throws IOException {
    int[] taps = adc.readAll().taps();
    int turns = 40_000;
    double[] iir = new double[turns];
    double fast1 = 0;
    double fast2 = 0;
    double slow = 0;
    double kick = 0;
    double sum = 0;
    for (int n = 0; n < turns; n++) {
      double angle = 2 * Math.PI * fs / F0 * n;
      sum -= n < turns / 2 ? 0 : kick * Math.sin(angle); // the kick comes a turn after its sample
      fast1 = 7 / 8.0 * fast1 + Math.cos(angle);
      fast2 = 7 / 8.0 * fast2 + fast1;
      slow = 511 / 512.0 * slow + Math.cos(angle);
      iir[n] = Math.scalb(8 * fast2 - slow, 14 - (24 - adc.read(Field.IIR_GAIN)));
      if (n % 16 == 0 && n >= 256) {
        kick = 0;
        for (int k = 0; k < 16; k++) {
          kick += Math.scalb(taps[k] * iir[n - 16 * k], firGain - 28);
        }
      }
    }
    return 4 * sum / turns;
  }
}
