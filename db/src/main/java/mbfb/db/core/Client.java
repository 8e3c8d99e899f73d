package mbfb.db.core;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Who makes a request, as {@linkplain mbfb.db.value.ByteText byte text}.
 *
 * @param user the name that the client claims
 * @param host the host name that the client claims
 * @param address the IP address that it really connects from
 */
public record Client(String user, String host, String address) {
  private static final Pattern ADDRESS = Pattern.compile("[\\d.]+|.*:.*");

  /** An entry that is an IP address is matched only by the real one, never by a claim. */
  boolean isOnAnyOf(Set<String> lowerCaseHosts) {
    return lowerCaseHosts.contains(address)
        || (lowerCaseHosts.contains(host.toLowerCase(Locale.ROOT))
            && !ADDRESS.matcher(host).matches());
  }
}
