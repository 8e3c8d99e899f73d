package mbfb.ioc.cli;

import java.io.PrintWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.stream.Collectors;
import mbfb.ioc.server.Interfaces;
import mbfb.ioc.server.ca.CaSettings;
import mbfb.ioc.server.pva.PvaServer;
import mbfb.ioc.server.pva.PvaSettings;

/** What {@code run} prints once the IOC serves: what it serves, and who can reach it. */
final class Banner {
  private Banner() {}

  static void print(PrintWriter out, Records records, Interfaces interfaces, int tcpPort) {
    String hosts = hostsOf(interfaces);
    out.println(
        "Serving "
            + records.database().records().size()
            + " records on "
            + hosts
            + ", TCP port "
            + tcpPort
            + ".");
    if (records.isSimulated()) {
      out.println("The crate is simulated: no hardware is read or written.");
    }
    if (interfaces.isLoopbackOnly()) {
      InetSocketAddress first = interfaces.addresses().get(0);
      String port = first.getPort() == CaSettings.DEFAULT_PORT ? "" : ":" + first.getPort();
      out.println("Only this host can connect. In a client's shell:");
      out.println(
          "  export EPICS_CA_AUTO_ADDR_LIST=NO EPICS_CA_ADDR_LIST=" + first.getHostString() + port);
    } else if (records.isSimulated()) {
      out.println("*** WARNING: THIS SIMULATOR IS VISIBLE TO THE NETWORK ***");
      out.println(
          "*** Clients on other hosts may take its "
              + records.prefix()
              + " PVs for the real ones.");
      out.println("*** Unset EPICS_CAS_INTF_ADDR_LIST, or use a --prefix that no real IOC has.");
    }
  }

  static void printPva(PrintWriter out, Records records, PvaSettings settings, PvaServer server) {
    Interfaces interfaces = settings.interfaces();
    out.println(
        "Serving pvAccess, with "
            + server.groupCount()
            + " groups, on "
            + hostsOf(interfaces)
            + ", TCP port "
            + server.tcpPort()
            + ".");
    if (interfaces.isLoopbackOnly()) {
      out.println(
          "  export EPICS_PVA_AUTO_ADDR_LIST=NO EPICS_PVA_NAME_SERVERS="
              + interfaces.addresses().get(0).getHostString()
              + ":"
              + server.tcpPort());
    } else if (records.isSimulated()) {
      out.println("*** WARNING: THIS SIMULATOR IS VISIBLE TO THE NETWORK BY pvAccess ***");
    }
  }

  private static String hostsOf(Interfaces interfaces) {
    return interfaces.hosts().stream()
        .map(InetAddress::getHostAddress)
        .collect(Collectors.joining(", "));
  }
}
