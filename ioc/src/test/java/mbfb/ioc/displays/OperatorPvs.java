package mbfb.ioc.displays;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import mbfb.db.load.LoadException;
import mbfb.ioc.device.Templates;
import mbfb.ioc.device.Templates.Pv;

/** The check that keeps the web console and the Phoebus screens from drifting apart. */
public final class OperatorPvs {
  private OperatorPvs() {}

  /**
   * Fails, naming the PVs, unless one kind of screen shows every PV that is tagged for operators.
   *
   * @param shown the PVs on the screens, without the prefix
   * @param sources where a developer adds a PV to those screens
   */
  public static void assertAllShown(Set<String> shown, String screens, String sources)
      throws LoadException {
    List<String> wanted =
        Templates.read().stream().filter(pv -> pv.tags().isForOperators()).map(Pv::name).toList();
    assertThat(wanted).contains("FB:LOOP", "ADC:FIR_GAIN", "EXCITE:START", "DAC:RING:DATA");
    assertThat(wanted.stream().filter(name -> !shown.contains(name)))
        .as(
            "PVs that are missing from %s. Add each in %s, or give its template row OPERATOR=no",
            screens, sources)
        .isEmpty();
  }
}
