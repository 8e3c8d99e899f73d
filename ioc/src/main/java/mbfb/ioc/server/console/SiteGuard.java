package mbfb.ioc.server.console;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.NetUtil;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Keeps other sites' pages from using an operator's browser. A request from such a page either
 * names a foreign origin, or uses a foreign host name that has been made to resolve to the IOC (DNS
 * rebinding). An IP address cannot be misused in that way, so it is always accepted.
 */
final class SiteGuard {
  private final Set<String> hosts;

  SiteGuard(Collection<String> hosts) {
    this.hosts =
        hosts.stream().map(host -> host.toLowerCase(Locale.ROOT)).collect(Collectors.toSet());
  }

  boolean knowsHost(HttpHeaders headers) {
    List<String> given = headers.getAll(HttpHeaderNames.HOST);
    if (given.size() != 1) {
      return false;
    }
    String name = given.get(0).toLowerCase(Locale.ROOT).replaceFirst(":\\d{1,5}$", "");
    return name.equals("localhost")
        || hosts.contains(name)
        || NetUtil.isValidIpV4Address(name)
        || (name.startsWith("[") && NetUtil.isValidIpV6Address(name));
  }

  /** Whether the request names the console as its origin. Behind a proxy, that can be https. */
  static boolean hasOwnOrigin(HttpHeaders headers) {
    String host = headers.get(HttpHeaderNames.HOST);
    List<String> origins = headers.getAll(HttpHeaderNames.ORIGIN);
    return origins.size() == 1
        && (origins.get(0).equalsIgnoreCase("http://" + host)
            || origins.get(0).equalsIgnoreCase("https://" + host));
  }

  /** Whether the browser says that another site's page made the request. */
  static boolean isFromAnotherSite(HttpHeaders headers) {
    String relation = headers.get("sec-fetch-site", "none");
    return (headers.contains(HttpHeaderNames.ORIGIN) && !hasOwnOrigin(headers))
        || !(relation.equals("none") || relation.equals("same-origin"));
  }
}
