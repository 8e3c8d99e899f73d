package mbfb.ioc.client;

import com.cosylab.epics.caj.CAJContext;
import gov.aps.jca.CAException;
import gov.aps.jca.configuration.ConfigurationException;
import gov.aps.jca.configuration.DefaultConfiguration;
import java.util.Map;
import mbfb.db.value.Elements;

/** Makes client contexts that follow the {@code EPICS_CA_*} variables as a C client does. */
final class CajContexts {
  /** Beacons are heard only if a repeater runs, so searching must not back off for minutes. */
  private static final String MAX_SEARCH_SECONDS = "5";

  private CajContexts() {}

  static CAJContext create() throws CAException {
    System.setProperty("jca.use_env", "true");
    // Otherwise JCA starts a second Java process, which outlives this one.
    System.setProperty("CA_DISABLE_REPEATER", "true");
    Map<String, String> variables = System.getenv();
    DefaultConfiguration configuration = new DefaultConfiguration("context");
    // JCA searches by broadcast unless told exactly NO, and a C client only if told YES.
    String automatic = variables.getOrDefault("EPICS_CA_AUTO_ADDR_LIST", "").strip();
    configuration.setAttribute(
        "auto_addr_list",
        Boolean.toString(automatic.isEmpty() || automatic.equalsIgnoreCase("yes")));
    configuration.setAttribute("max_array_bytes", Integer.toString(Elements.MAX_BYTES));
    configuration.setAttribute(
        "max_search_interval",
        variables.getOrDefault("EPICS_CA_MAX_SEARCH_PERIOD", MAX_SEARCH_SECONDS));
    CAJContext context = new CAJContext();
    try {
      context.configure(configuration);
    } catch (ConfigurationException e) {
      throw new CAException("bad EPICS_CA_* settings", e);
    }
    context.setDoNotShareChannels(true);
    context.initialize();
    return context;
  }
}
