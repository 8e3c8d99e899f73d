package mbfb.ioc.client;

import com.cosylab.epics.caj.CAJContext;
import gov.aps.jca.CAException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The client of a command: it follows the environment, and its calls wait for their answers. */
public final class CaClient implements AutoCloseable {
  /** A time-out that is never reached. */
  public static final Duration FOREVER = Duration.ofDays(36_500);

  /** The longest search for a PV that may not exist, on an IOC that has answered already. */
  private static final Duration GLANCE = Duration.ofSeconds(1);

  private final CAJContext context;
  private final Duration timeout;

  /** The time-out applies to connecting and to each read. */
  public CaClient(Duration timeout) throws IOException {
    this.timeout = timeout;
    try {
      context = CajContexts.create(SearchScope.forCommands(System.getenv()));
    } catch (CAException | IllegalArgumentException e) {
      throw new IOException("cannot start Channel Access: " + e.getMessage(), e);
    }
  }

  /** Searches for the PVs, and returns when all are connected or the time is up. */
  public List<RemotePv> open(List<String> names) throws IOException, InterruptedException {
    return open(names, timeout);
  }

  /** Connects all the PVs, or throws, naming those that were not found. */
  public List<RemotePv> connect(List<String> names) throws IOException, InterruptedException {
    List<RemotePv> pvs = open(names);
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

  /** A string PV as an array of characters, which is not cut at 39; any other PV as it is. */
  public RemotePv asLongText(RemotePv pv) throws IOException, InterruptedException {
    if (!pv.isString()) {
      return pv;
    }
    String whole = pv.name() + (pv.name().contains(".") ? "$" : ".VAL$");
    return glance(List.of(whole)).stream().findFirst().orElse(pv);
  }

  /** Those of the PVs that are found at once, in order. */
  List<RemotePv> glance(List<String> names) throws IOException, InterruptedException {
    return open(names, GLANCE).stream().filter(RemotePv::isConnected).toList();
  }

  private List<RemotePv> open(List<String> names, Duration patience)
      throws IOException, InterruptedException {
    List<RemotePv> pvs = new ArrayList<>();
    for (String name : names) {
      pvs.add(new RemotePv(context, name, timeout));
    }
    long start = System.nanoTime();
    for (RemotePv pv : pvs) {
      pv.awaitConnection(patience.minusNanos(System.nanoTime() - start));
    }
    return pvs;
  }

  @Override
  public void close() {
    context.dispose();
  }
}
