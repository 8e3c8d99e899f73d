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
  /** As in a C client: empty counts as unset, and only "yes", in any case, is true. */
  static SearchScope of(Map<String, String> variables) {
    String automatic = text(variables, "EPICS_CA_AUTO_ADDR_LIST");
    return new SearchScope(
        text(variables, "EPICS_CA_ADDR_LIST"),
        automatic.isEmpty() || automatic.equalsIgnoreCase("yes"));
  }

  /**
   * Adds this host, whose simulator hears no broadcast, unless the user has said where to search: a
   * shell that is set up for the machine must not reach a simulator.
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
