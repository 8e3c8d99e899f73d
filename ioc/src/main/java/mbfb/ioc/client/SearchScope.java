package mbfb.ioc.client;

import java.io.IOException;
import java.util.Map;

/**
 * Where a client sends its searches.
 *
 * @param addresses {@code host[:port]} entries, separated by blanks
 * @param broadcasts whether it also searches every network of this host
 */
record SearchScope(String addresses, boolean broadcasts) {
  /**
   * Reads the variables as a C client does. An empty variable counts as unset, and only "yes", in
   * upper or lower case, is true.
   */
  static SearchScope of(Map<String, String> variables) {
    String automatic = text(variables, "EPICS_CA_AUTO_ADDR_LIST");
    return new SearchScope(
        text(variables, "EPICS_CA_ADDR_LIST"),
        automatic.isEmpty() || automatic.equalsIgnoreCase("yes"));
  }

  /**
   * Returns the scope for a command. It includes the loopback address, because a simulator on this
   * host does not hear broadcasts. If the user has said where to search, that is left out: a shell
   * that is set up for the real machine must not reach a simulator.
   */
  static SearchScope forCommands(Map<String, String> variables) throws IOException {
    SearchScope given = of(variables);
    if (!given.addresses.isEmpty() || !text(variables, "EPICS_CA_NAME_SERVERS").isEmpty()) {
      return given;
    }
    if (!given.broadcasts) {
      throw new IOException(
          "nowhere to search: EPICS_CA_AUTO_ADDR_LIST is not YES, and EPICS_CA_ADDR_LIST is empty");
    }
    return new SearchScope("127.0.0.1", true);
  }

  private static String text(Map<String, String> variables, String name) {
    return variables.getOrDefault(name, "").strip();
  }
}
