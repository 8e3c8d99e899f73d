package mbfb.ioc.e2e;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A private pair of ports, and the variables that keep servers and clients on them and on this
 * host.
 */
public record Loopback(int serverPort, int repeaterPort) {
  /** Test JVMs that run side by side each count through ports of their own. */
  private static final int RANGE =
      (int) (ProcessHandle.current().pid() % 25) * 2 + Integer.getInteger("mbfb.fork", 0) % 2;

  /** Below the ephemeral range, so that no outgoing socket takes a port before its server does. */
  private static final AtomicInteger NEXT_PORT = new AtomicInteger(10_000 + RANGE * 400);

  public static Loopback allocate() {
    return new Loopback(freePort(), freePort());
  }

  public static int freePort() {
    for (int port = NEXT_PORT.getAndIncrement();
        port < 32_768;
        port = NEXT_PORT.getAndIncrement()) {
      if (isFree(port)) {
        return port;
      }
    }
    throw new IllegalStateException("no free port");
  }

  /**
   * The variables of a pvAccess server on new private ports, and of its clients, which use TCP
   * alone.
   */
  public static Map<String, String> pvaVariables() {
    int port = freePort();
    return Map.of(
        "EPICS_PVA_AUTO_ADDR_LIST",
        "NO",
        "EPICS_PVA_ADDR_LIST",
        "",
        "EPICS_PVA_NAME_SERVERS",
        "127.0.0.1:" + port,
        "EPICS_PVA_BROADCAST_PORT",
        Integer.toString(freePort()),
        "EPICS_PVAS_SERVER_PORT",
        Integer.toString(port),
        "EPICS_PVAS_INTF_ADDR_LIST",
        "127.0.0.1");
  }

  private static boolean isFree(int port) {
    try (ServerSocket tcp = new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
        DatagramSocket udp = new DatagramSocket(port, InetAddress.getLoopbackAddress())) {
      return tcp.isBound() && udp.isBound();
    } catch (IOException e) {
      return false;
    }
  }

  public Map<String, String> variables() {
    return Map.of(
        "EPICS_CA_AUTO_ADDR_LIST", "NO",
        "EPICS_CA_ADDR_LIST", "127.0.0.1",
        "EPICS_CA_SERVER_PORT", Integer.toString(serverPort),
        "EPICS_CA_REPEATER_PORT", Integer.toString(repeaterPort),
        "EPICS_CAS_INTF_ADDR_LIST", "127.0.0.1",
        "EPICS_CAS_AUTO_BEACON_ADDR_LIST", "NO",
        "EPICS_CAS_BEACON_ADDR_LIST", "127.0.0.1");
  }

  /** A process with these variables in place of any EPICS settings of the user's. */
  public ProcessBuilder process(List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().keySet().removeIf(name -> name.startsWith("EPICS_"));
    builder.environment().putAll(variables());
    return builder;
  }
}
