package mbfb.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.junit.jupiter.api.Test;

class OscillationTest {
  @Test
  void isOneLineAtTheModeAndFsWithTheSetNoise() throws Exception {
    SimSettings settings = new SimSettings();
    settings.set(SimSetting.MODE, 300);
    settings.set(SimSetting.FS, 5000);
    settings.set(SimSetting.AMPLITUDE, 40);
    settings.set(SimSetting.NOISE, 6);
    Oscillation source = new Oscillation(settings, 7);

    int turns = 2000;
    double revolution = 499.654e6 / 480;
    double cos = 0;
    double sin = 0;
    double power = 0;
    int[] counts = new int[480];
    for (int turn = 0; turn < turns; turn++) {
      source.sample(turn, counts);
      for (int bunch = 0; bunch < 480; bunch++) {
        double angle =
            2 * Math.PI * (300 * revolution + 5000) * (turn + bunch / 480.0) / revolution;
        cos += counts[bunch] * Math.cos(angle);
        sin += counts[bunch] * Math.sin(angle);
        power += counts[bunch] * counts[bunch];
      }
    }
    double amplitude = 2 * Math.hypot(cos, sin) / turns / 480;
    assertThat(amplitude).isCloseTo(40, withinPercentage(0.5));
    assertThat(Math.sqrt(power / turns / 480 - amplitude * amplitude / 2))
        .isCloseTo(6, withinPercentage(2));
  }
}
