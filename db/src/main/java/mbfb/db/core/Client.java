package mbfb.db.core;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The client behind a request. All its strings are {@linkplain mbfb.db.value.ByteText byte text}.
 *
 * @param user the user name that the client claims
 * @param host the host name that the client claims
 * @param address the IP address that it really connects from
 * @param roles the user's Unix groups on this host, if the protocol has looked them up
 */
public record Client(String user, String host, String address, Set<String> roles) {
  /** An entry of a UAG that begins with this names a role. */
  static final String ROLE = "role/";

  private static final Pattern ADDRESS = Pattern.compile("[\\d.]+|.*:.*");

  public Client(String user, String host, String address) {
    this(user, host, address, Set.of());
  }

  public Client withRoles(Set<String> groups) {
    return new Client(user, host, address, groups);
  }

  /** Returns whether the entries of a UAG name the user, or one of the user's roles. */
  boolean isAnyOf(Set<String> users) {
    return users.contains(user) || roles.stream().anyMatch(role -> users.contains(ROLE + role));
  }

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
