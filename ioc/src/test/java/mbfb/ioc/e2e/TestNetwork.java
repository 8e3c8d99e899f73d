package mbfb.ioc.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Hosts and switches, made of network namespaces that reach nothing else. Programs on them may
 * broadcast, and use the default ports.
 *
 * <p>The namespaces have no names, so tests that run side by side cannot collide. Each lasts only
 * while a process is in it, and the process that holds it ends with the test's JVM. Closing the
 * network ends all the programs that were started on it.
 */
public final class TestNetwork implements AutoCloseable {
  private final List<Process> holders = new ArrayList<>();
  private final List<Program> programs = new ArrayList<>();
  private final Set<String> switches = new HashSet<>();

  /** Whether the namespaces belong to a user namespace, which lets any user make them. */
  private final boolean unprivileged;

  /** The namespace of the switches. */
  private final Host rack;

  private int cables;

  private TestNetwork(boolean unprivileged) throws IOException, InterruptedException {
    this.unprivileged = unprivileged;
    rack =
        hold(
            unprivileged
                ? List.of("unshare", "--user", "--map-root-user", "--net")
                : List.of("unshare", "--net"));
  }

  /** Skips the test if this system does not allow network namespaces; in CI, fails it. */
  public static TestNetwork create() throws IOException, InterruptedException {
    try {
      return new TestNetwork(false);
    } catch (IOException notRoot) {
      try {
        return new TestNetwork(true);
      } catch (IOException e) {
        SystemPackage.require(
            false, "needs network namespaces and the Debian package iproute2: " + e.getMessage());
        throw e;
      }
    }
  }

  /** Adds a host that has only its loopback interface. */
  public Host addHost() throws IOException, InterruptedException {
    return hold(rack.inside(List.of("unshare", "--net")));
  }

  private Host hold(List<String> unshare) throws IOException, InterruptedException {
    // The holder says when it is ready, and then waits for the end of its input.
    String script = "PATH=$PATH:/usr/sbin:/sbin; ip link set dev lo up && echo ready && exec cat";
    Process holder =
        new ProcessBuilder(join(unshare, List.of("/bin/sh", "-c", script)))
            .redirectErrorStream(true)
            .start();
    holders.add(holder);
    String said = holder.inputReader(UTF_8).readLine();
    if (!"ready".equals(said)) {
      holder.destroyForcibly().waitFor();
      throw new IOException(said);
    }
    return new Host(holder.pid());
  }

  private static List<String> join(List<String> first, List<String> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }

  @Override
  public void close() {
    programs.forEach(Program::kill);
    holders.forEach(holder -> holder.destroyForcibly().onExit().join());
  }

  /** One computer. Programs on it get no EPICS network settings but those that are given. */
  public final class Host {
    private final long holder;
    private int devices;

    private Host(long holder) {
      this.holder = holder;
    }

    /** Connects the next interface to a switch, with an address such as 192.0.2.1/24. */
    public Cable connect(String switchName, String address)
        throws IOException, InterruptedException {
      Cable cable = addInterface(switchName);
      cable.assign(address);
      cable.plug();
      return cable;
    }

    /** Adds the next interface, from eth0 on. It has no address, and its cable is unplugged. */
    public Cable addInterface(String switchName) throws IOException, InterruptedException {
      Cable cable = new Cable(this, "eth" + devices++, "port" + cables++);
      if (switches.add(switchName)) {
        rack.ip("link add name " + switchName + " up type bridge mcast_snooping 0");
      }
      rack.ip(
          "link add name %s master %s type veth peer name %s netns %d"
              .formatted(cable.port, switchName, cable.device, holder));
      ip("link set dev " + cable.device + " up");
      return cable;
    }

    /** Runs iproute2's {@code ip} with these arguments. */
    public void ip(String arguments) throws IOException, InterruptedException {
      String script = "PATH=$PATH:/usr/sbin:/sbin; exec ip " + arguments;
      start(new ProcessBuilder("/bin/sh", "-c", script), Map.of()).awaitSuccess();
    }

    /** Starts a command of the packaged product. */
    public Program mbfb(Map<String, String> variables, String... arguments) throws IOException {
      return start(Mbfb.command(new Loopback(0, 0), arguments), variables);
    }

    /** Starts {@linkplain Python Debian's Python}. */
    public Program python(Map<String, String> variables, String... arguments) throws IOException {
      return start(Python.command(new Loopback(0, 0), arguments), variables);
    }

    /** Starts any program. */
    public Program start(ProcessBuilder builder, Map<String, String> variables) throws IOException {
      builder.command(inside(builder.command()));
      builder.environment().keySet().removeIf(name -> name.matches("EPICS_(CA|PVA).*"));
      builder.environment().putAll(variables);
      Program program = new Program(builder);
      programs.add(program);
      return program;
    }

    private List<String> inside(List<String> command) {
      List<String> nsenter = List.of("nsenter", "--target", Long.toString(holder), "--net");
      List<String> user = unprivileged ? List.of("--user", "--preserve-credentials") : List.of();
      return join(join(nsenter, user), command);
    }
  }

  /** The cable from a host's interface to a switch. Unplugged, the interface has no carrier. */
  public final class Cable {
    private final Host host;
    private final String device;
    private final String port;

    private Cable(Host host, String device, String port) {
      this.host = host;
      this.device = device;
      this.port = port;
    }

    public void assign(String address) throws IOException, InterruptedException {
      host.ip("address add " + address + " broadcast + dev " + device);
    }

    public void plug() throws IOException, InterruptedException {
      rack.ip("link set dev " + port + " up");
    }

    public void unplug() throws IOException, InterruptedException {
      rack.ip("link set dev " + port + " down");
    }
  }
}
