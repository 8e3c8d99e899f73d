package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;

import com.google.gson.Gson;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import mbfb.driver.Field;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.e2e.Python;
import mbfb.sim.SimSetting;

/** What rings.py computes for a crate with the default firmware, as it is set now. */
final class NumpyRing {
  private NumpyRing() {}

  /** Returns each mode's net growth with the loop open, in 1/s. */
  static double[] growth(SteppedCrate rig) throws Exception {
    return compute("growth_rates", rig);
  }

  /** Returns each mode's net damping with the loop closed, in 1/s, or NaN if numpy cannot tell. */
  static double[] damping(SteppedCrate rig) throws Exception {
    return compute("damping_rates", rig);
  }

  /** Returns the FIR's phase that damps best, in degrees. */
  static double bestPhase(SteppedCrate rig) throws Exception {
    return compute("best_fir_phase", rig)[0];
  }

  private static double[] compute(String function, SteppedCrate rig) throws Exception {
    Python.require("numpy", "python3-numpy");
    Map<String, Object> ring = new HashMap<>();
    for (SimSetting setting : SimSetting.values()) {
      ring.put(setting.name(), rig.sim.settings().get(setting));
    }
    ring.put("taps", rig.crate.board(ADC).status().registers().taps());
    ring.put(
        "gains_and_delay",
        Stream.of(Field.IIR_GAIN, Field.FIR_GAIN, Field.DELAY)
            .map(field -> rig.get(ADC, field))
            .toList());
    Gson gson = new Gson();
    String source =
        "import json, numpy, rings; print(json.dumps(numpy.ravel(rings.%s(%s)).tolist()))"
            .formatted(function, gson.toJson(ring));
    return gson.fromJson(Python.run(Loopback.allocate(), source), double[].class);
  }
}
