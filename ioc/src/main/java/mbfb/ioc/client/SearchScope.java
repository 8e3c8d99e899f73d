package mbfb.ioc.client;

import java.io.IOException;
import mbfb.ioc.network.Environment;

/**
 * Where a client sends its searches.
 *
 * @param addresses {@code host[:port]} entries, separated by blanks
 * @param broadcasts whether it also searches every network of this host
 * @param simulatorFirst whether a server that only this host can reach wins over all others
 */
record SearchScope(String addresses, boolean broadcasts, boolean simulatorFirst) {
  /** Reads the variables as a C client does. */
  static SearchScope of(Environment environment) {
    return new SearchScope(
        environment.text("EPICS_CA_ADDR_LIST"),
        environment.flag("EPICS_CA_AUTO_ADDR_LIST", true),
        false);
  }

  /**
   * Returns the scope for a command. It includes the loopback address, because a simulator on this
   * host does not hear broadcasts. If the user has said where to search, that is left out: a shell
   * that is set up for the real machine must not reach a simulator.
   */
  static SearchScope forCommands(Environment environment) throws IOException {
    SearchScope given = of(environment);
    if (!given.addresses.isEmpty() || environment.has("EPICS_CA_NAME_SERVERS")) {
      return given;
    }
    if (!given.broadcasts) {
      throw new IOException(
          "nowhere to search: EPICS_CA_AUTO_ADDR_LIST is not YES, and EPICS_CA_ADDR_LIST is empty");
    }
    return new SearchScope("127.0.0.1", true, true);
  }
}
