package mbfb.db.core;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The client behind a request. All three strings are {@linkplain mbfb.db.value.ByteText byte text}.
 *
 * @param user the user name that the client claims
 * @param host the host name that the client claims
 * @param address the IP address that it really connects from
 */
public record Client(String user, String host, String address) {
  private static final Pattern ADDRESS = Pattern.compile("[\\d.]+|.*:.*");

  /**
   * Returns whether the client is on one of these hosts. An entry that is an IP address matches
   * only the client's real address, never the host name that it claims.
   */
  boolean isOnAnyOf(Set<String> lowerCaseHosts) {
    return lowerCaseHosts.contains(address)
        || (lowerCaseHosts.contains(host.toLowerCase(Locale.ROOT))
            && !ADDRESS.matcher(host).matches());
  }
}
