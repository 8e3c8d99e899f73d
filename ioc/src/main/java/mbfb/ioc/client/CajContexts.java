package mbfb.ioc.client;

import com.cosylab.epics.caj.CAJContext;
import com.cosylab.epics.caj.util.InetAddressUtil;
import gov.aps.jca.CAException;
import gov.aps.jca.configuration.ConfigurationException;
import gov.aps.jca.configuration.DefaultConfiguration;
import java.util.Map;
import java.util.logging.Level;
import java.util.logging.Logger;
import mbfb.db.value.Elements;

/** Makes client contexts that follow the {@code EPICS_CA_*} variables as a C client does. */
final class CajContexts {
  /**
   * The longest pause between searches. A client hears beacons only if a repeater runs, so it must
   * not back off for minutes.
   */
  private static final String MAX_SEARCH_SECONDS = "5";

  /**
   * JCA logs each new server at level INFO, which is turned off. The logger is held here, because
   * it would lose that setting if it were garbage collected.
   */
  private static final Logger JCA_LOG = Logger.getLogger("com.cosylab.epics.caj");

  private CajContexts() {}

  static CAJContext create(SearchScope scope) throws CAException {
    JCA_LOG.setLevel(Level.WARNING);
    System.setProperty("jca.use_env", "true");
    // Without this, JCA starts a repeater as a second Java process, which outlives this one.
    System.setProperty("CA_DISABLE_REPEATER", "true");
    Map<String, String> variables = System.getenv();
    DefaultConfiguration configuration = new DefaultConfiguration("context");
    configuration.setAttribute("addr_list", scope.addresses());
    configuration.setAttribute("auto_addr_list", Boolean.toString(scope.broadcasts()));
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
    if (!scope.broadcasts()) {
      // JCA falls back to broadcasts when no entry of the list resolves.
      context
          .getBroadcastTransport()
          .setBroadcastAddresses(
              InetAddressUtil.getSocketAddressList(scope.addresses(), context.getServerPort()));
    }
    return context;
  }
}
