package mbfb.ioc.network;

import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import mbfb.db.value.NumberParser;
import org.apache.logging.log4j.LogManager;

/**
 * Reads {@code EPICS_*} variables by the rules of EPICS Base. A bad value causes an {@link
 * IOException} that names the variable.
 */
public final class Environment {
  private static final int HIGHEST_RESERVED_PORT = 5000;
  private static final int HIGHEST_PORT = 0xFFFF;
  private static final int HIGHEST_TTL = 255;

  private final Map<String, String> variables;

  public Environment(Map<String, String> variables) {
    this.variables = variables;
  }

  /** Whether a variable is set. An empty one counts as not set. */
  public boolean has(String name) {
    return !text(name).isEmpty();
  }

  /** Only "yes", in any case, is true. */
  public boolean flag(String name, boolean fallback) {
    return has(name) ? text(name).equalsIgnoreCase("yes") : fallback;
  }

  /** Returns {@code name} if that variable is set, and else the name of its fall-back. */
  public String either(String name, String otherwise) {
    return has(name) ? name : otherwise;
  }

  public double positive(String name, double fallback) throws IOException {
    if (!has(name)) {
      return fallback;
    }
    Double number = NumberParser.exactly(text(name));
    if (number == null || !(number > 0) || number.isInfinite()) {
      throw bad(name, "is not a positive number");
    }
    return number;
  }

  public int port(String name, int fallback) throws IOException {
    int port = has(name) ? parsePort(name, text(name)) : fallback;
    if (port > HIGHEST_RESERVED_PORT) {
      return port;
    }
    // The logger is made only here, because the client commands start faster without Log4j.
    LogManager.getLogger(Environment.class)
        .warn(
            "{}={} is not above {}; like every EPICS program, using {}",
            name,
            port,
            HIGHEST_RESERVED_PORT,
            fallback);
    return fallback;
  }

  /** A port as pvAccess reads it, which may be a reserved one, or 0. */
  public int anyPort(String name, int fallback) throws IOException {
    return has(name) ? parsePort(name, text(name)) : fallback;
  }

  /** The time to live of multicasts. The default of 1 keeps them from crossing a router. */
  public int timeToLive(String name) throws IOException {
    String digits = has(name) ? text(name) : "1";
    if (!digits.matches("\\d{1,3}") || Integer.parseInt(digits) > HIGHEST_TTL) {
      throw bad(name, "is not a whole number from 0 to " + HIGHEST_TTL);
    }
    return Integer.parseInt(digits);
  }

  /** A list of IPv4 {@code host[:port]} entries, separated by blanks, without repeats. */
  public List<InetSocketAddress> addresses(String name, int defaultPort) throws IOException {
    Set<InetSocketAddress> addresses = new LinkedHashSet<>();
    for (String entry : has(name) ? text(name).split("\\s+", -1) : new String[0]) {
      String[] parts = entry.split(":", 2);
      int port = parts.length > 1 ? parsePort(name, parts[1]) : defaultPort;
      addresses.add(new InetSocketAddress(resolve(name, parts[0]), port));
    }
    return List.copyOf(addresses);
  }

  private InetAddress resolve(String name, String host) throws IOException {
    try {
      return Arrays.stream(InetAddress.getAllByName(host))
          .filter(Inet4Address.class::isInstance)
          .findFirst()
          .orElseThrow(UnknownHostException::new);
    } catch (UnknownHostException e) {
      throw bad(name, "names " + host + ", which has no IPv4 address");
    }
  }

  private int parsePort(String name, String digits) throws IOException {
    if (!digits.matches("\\d{1,5}") || Integer.parseInt(digits) > HIGHEST_PORT) {
      throw bad(
          name, "needs a port number up to " + HIGHEST_PORT + " in place of \"" + digits + '"');
    }
    return Integer.parseInt(digits);
  }

  /** Returns the exception for a bad value. */
  public IOException bad(String name, String complaint) {
    return new IOException(name + "=\"" + text(name) + "\" " + complaint);
  }

  /** Returns the value without blanks around it, or an empty string if it is not set. */
  public String text(String name) {
    return variables.getOrDefault(name, "").strip();
  }
}
