package mbfb.ioc.config;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The table {@code [console]}.
 *
 * @param listen where the web console listens, if the file asks for one
 * @param hosts more names by which browsers may reach it
 */
public record ConsoleConfig(
    @Nullable InetSocketAddress listen, boolean allowWrites, List<String> hosts) {
  public static final ConsoleConfig NONE = new ConsoleConfig(null, false, List.of());

  private static final String NAME = "[\\w.-]+";
  private static final Pattern ADDRESS =
      Pattern.compile("(?:(" + NAME + ")|\\[([\\p{XDigit}:.]+)\\]):(\\d{1,5})");

  /** Parses {@code HOST:PORT} without looking the host up. */
  public static Optional<InetSocketAddress> parseAddress(String text) {
    Matcher parts = ADDRESS.matcher(text);
    if (!parts.matches() || Integer.parseInt(parts.group(3)) > 0xFFFF) {
      return Optional.empty();
    }
    String host = parts.group(1) != null ? parts.group(1) : parts.group(2);
    return Optional.of(InetSocketAddress.createUnresolved(host, Integer.parseInt(parts.group(3))));
  }

  static ConsoleConfig read(Section section) {
    Optional<String> listen = section.text("listen");
    Optional<InetSocketAddress> address = listen.flatMap(ConsoleConfig::parseAddress);
    if (listen.isPresent() && address.isEmpty()) {
      section.problem("listen", "listen must be HOST:PORT, such as \"0.0.0.0:8064\"");
    }
    boolean allowWrites = section.flag("allow_writes");
    List<String> hosts = section.texts("hosts");
    if (!hosts.stream().allMatch(host -> host.matches(NAME))) {
      section.problem("hosts", "hosts must be plain host names, with no port, scheme or wildcard");
    }
    section.finish();
    return new ConsoleConfig(address.orElse(null), allowWrites, hosts);
  }
}
