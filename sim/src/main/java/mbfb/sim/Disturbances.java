package mbfb.sim;

import java.util.List;
import java.util.stream.Stream;
import mbfb.driver.Machine;

/**
 * The steady lines in the pickup's signal: mains harmonics, a spur, and quadrupole motion. The
 * first two are forced motion far from resonance, and the last is a change of the bunches' length,
 * so kicks change none of them.
 */
final class Disturbances {
  private static final int[] MAINS_HERTZ = {50, 100, 150, 300, 600};

  /** Each harmonic's amplitude, as a part of {@link SimSetting#MAINS}. */
  private static final double[] MAINS_SHARES = {1, 0.25, 0.75, 1, 0.5};

  /** The quadrupole frequency over fs. The potential well is never quite harmonic. */
  private static final double QUADRUPOLE_RATIO = 1.96;

  private final List<Phasor> mains =
      Stream.generate(Phasor::new).limit(MAINS_HERTZ.length).toList();
  private final int[] mainsAmplitudes = new int[Machine.BUNCHES];
  private final Line spur = new Line();
  private final Line quadrupole = new Line();
  private boolean hasMains;

  void configure(SimSettings settings, FillPattern fill) {
    hasMains = settings.isOn(SimSetting.MAINS);
    for (int i = 0; i < MAINS_HERTZ.length; i++) {
      mains.get(i).setTune(MAINS_HERTZ[i] / fill.revolutionHz);
    }
    for (int b = 0; b < Machine.BUNCHES; b++) {
      mainsAmplitudes[b] = (int) (settings.get(SimSetting.MAINS) * fill.currents[b] * Phasor.ONE);
    }
    spur.configure(fill, settings.get(SimSetting.SPUR), 0, settings.get(SimSetting.SPUR_FREQ));
    quadrupole.configure(
        fill,
        settings.get(SimSetting.QUADRUPOLE),
        settings.whole(SimSetting.QUADRUPOLE_MODE),
        QUADRUPOLE_RATIO * fill.fs);
  }

  /** Adds the next turn to a signal in the fixed point of {@link Pickup}. */
  void addTo(int[] signal) {
    if (hasMains) {
      addMains(signal);
    }
    spur.addTo(signal);
    quadrupole.addTo(signal);
  }

  /** The mains are so slow that all bunches of a turn see the same value. */
  private void addMains(int[] signal) {
    double sum = 0;
    for (int i = 0; i < MAINS_HERTZ.length; i++) {
      mains.get(i).advance();
      sum += MAINS_SHARES[i] * mains.get(i).sin();
    }
    int value = (int) Math.rint(sum);
    for (int b = 0; b < Machine.BUNCHES; b++) {
      signal[b] += mainsAmplitudes[b] * value;
    }
  }

  /** One line, with each bunch's complex amplitude. */
  private static final class Line {
    private final Phasor phasor = new Phasor();
    private final int[] re = new int[Machine.BUNCHES];
    private final int[] im = new int[Machine.BUNCHES];
    private boolean on;

    void configure(FillPattern fill, double amplitude, int mode, double hertz) {
      on = amplitude != 0;
      phasor.setTune(hertz / fill.revolutionHz);
      for (int b = 0; on && b < Machine.BUNCHES; b++) {
        double size = amplitude * fill.currents[b] * Phasor.ONE;
        re[b] = (int) Math.rint(size * Math.cos(fill.phase(b, mode, hertz)));
        im[b] = (int) Math.rint(size * Math.sin(fill.phase(b, mode, hertz)));
      }
    }

    void addTo(int[] signal) {
      if (!on) {
        return;
      }
      phasor.advance();
      int cos = phasor.cos();
      int sin = phasor.sin();
      for (int b = 0; b < Machine.BUNCHES; b++) {
        signal[b] += re[b] * cos - im[b] * sin;
      }
    }
  }
}
