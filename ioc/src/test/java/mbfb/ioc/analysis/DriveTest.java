package mbfb.ioc.analysis;

import static mbfb.ioc.analysis.Signals.F0;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DriveTest {
  @ParameterizedTest
  @CsvSource({"500, 0", "2000.7, 479", "6400, 137", "9999, 240", "123456, 1"})
  void repeatsAsOneUnbrokenLine(double wanted, int mode) {
    Drive drive = Drive.near(wanted, F0);
    double hertz = drive.hertz(F0);
    assertThat(hertz).isCloseTo(wanted, within(0.6));

    byte[] ofMode = drive.mode(mode, 127);
    byte[] ofBunch = drive.bunch(mode, 100);
    assertThat(ofMode.length).isLessThanOrEqualTo(8738 * 480);
    double worst = 0;
    for (int i = ofMode.length - 2400; i < ofMode.length + 2400; i++) {
      int turn = i / 480;
      double line = 127 * Math.cos(2 * Math.PI * (mode * F0 + hertz) * i / 480 / F0);
      double kick = i % 480 == mode ? 100 * Math.cos(2 * Math.PI * hertz * turn / F0) : 0;
      worst = Math.max(worst, Math.abs(ofMode[i % ofMode.length] - line));
      worst = Math.max(worst, Math.abs(ofBunch[i % ofBunch.length] - kick));
    }
    assertThat(worst).isLessThan(0.501);
  }
}
