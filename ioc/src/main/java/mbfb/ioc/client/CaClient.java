package mbfb.ioc.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import mbfb.ioc.client.ServerChoice.Found;
import mbfb.ioc.network.Environment;

/**
 * The Channel Access client that commands such as {@code get} use. It is configured by the {@code
 * EPICS_CA_*} variables, and its calls block until they have an answer. Closing it closes all its
 * PVs.
 */
public final class CaClient implements AutoCloseable {
  /** A time-out that is never reached. */
  public static final Duration FOREVER = Duration.ofDays(36_500);

  /** How long to search for a PV that may not exist, on an IOC that has already answered. */
  private static final Duration BRIEF_SEARCH = Duration.ofSeconds(1);

  private final CajContext context;
  private final ServerChoice servers;
  private final Duration timeout;
  private final ClientLog log;

  /** Starts a client. {@code timeout} applies to connecting and to each read. */
  public CaClient(Map<String, String> variables, Duration timeout, ClientLog log)
      throws IOException {
    this.timeout = timeout;
    this.log = log;
    Environment environment = new Environment(variables);
    SearchScope scope = SearchScope.forCommands(environment);
    context = CajContext.start(environment, scope, log);
    servers = new ServerChoice(context, scope.simulatorFirst(), timeout);
  }

  /**
   * Searches for the PVs, and returns when all are connected or the time is up. It warns of each
   * name that several servers have.
   */
  public List<RemotePv> open(List<String> names) throws IOException, InterruptedException {
    List<Found> all = servers.open(names);
    for (Found found : all) {
      if (!found.servers().isEmpty()) {
        log.warn(describeConflict(found) + "; reading the first");
      }
    }
    return all.stream().map(Found::pv).toList();
  }

  /** Connects a PV that is to be written, and throws if several servers have its name. */
  public RemotePv connectForPut(String name) throws IOException, InterruptedException {
    Found found = servers.open(List.of(name)).get(0);
    if (!found.servers().isEmpty()) {
      throw new IOException(
          describeConflict(found)
              + "; nothing was written. Choose one with EPICS_CA_AUTO_ADDR_LIST=NO and EPICS_CA_ADDR_LIST");
    }
    return requireConnected(List.of(found.pv())).get(0);
  }

  private static String describeConflict(Found found) {
    return found.pv().name()
        + " has more than one server: "
        + SearchDestinations.describe(found.servers());
  }

  /** Connects all the PVs, or throws an exception that names those that were not found. */
  public List<RemotePv> connect(List<String> names) throws IOException, InterruptedException {
    return requireConnected(open(names));
  }

  private static List<RemotePv> requireConnected(List<RemotePv> pvs) throws IOException {
    List<String> missing =
        pvs.stream().filter(pv -> !pv.isConnected()).map(RemotePv::name).toList();
    if (!missing.isEmpty()) {
      throw new IOException(
          "not found: "
              + String.join(" ", missing)
              + (missing.size() == pvs.size()
                  ? "; check the name, that the IOC runs, and EPICS_CA_ADDR_LIST"
                  : ""));
    }
    return pvs;
  }

  public RemotePv connect(String name) throws IOException, InterruptedException {
    return connect(List.of(name)).get(0);
  }

  /**
   * Reopens a string PV as an array of characters, so that it is not cut at 39 bytes. Any other PV,
   * or one whose IOC cannot do that, is returned as it is.
   */
  public RemotePv asLongText(RemotePv pv) throws IOException, InterruptedException {
    if (!pv.isString()) {
      return pv;
    }
    String whole = pv.name() + (pv.name().contains(".") ? "$" : ".VAL$");
    return openExisting(pv, List.of(whole)).stream().findFirst().orElse(pv);
  }

  /**
   * Searches for PVs that the IOC of {@code known} may or may not have, and returns those that it
   * has, in order.
   */
  List<RemotePv> openExisting(RemotePv known, List<String> names)
      throws IOException, InterruptedException {
    List<RemotePv> pvs = openBeside(known, names, BRIEF_SEARCH);
    if (!pvs.stream().allMatch(RemotePv::isConnected)) {
      // The IOC may only be slow. It answers in order, so once a later search for the known PV has
      // connected, the PVs that are still missing do not exist.
      openBeside(known, List.of(known.name()), timeout);
    }
    return pvs.stream().filter(RemotePv::isConnected).toList();
  }

  @CanIgnoreReturnValue
  private List<RemotePv> openBeside(RemotePv known, List<String> names, Duration timeLimit)
      throws IOException, InterruptedException {
    List<RemotePv> pvs = new ArrayList<>();
    for (String name : names) {
      pvs.add(new RemotePv(context, name, known.chosenServer(), timeout));
    }
    RemotePv.awaitConnections(pvs, timeLimit);
    return pvs;
  }

  @Override
  public void close() {
    context.dispose();
  }
}
