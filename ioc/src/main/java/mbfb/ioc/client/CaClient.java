package mbfb.ioc.client;

import com.cosylab.epics.caj.CAJContext;
import gov.aps.jca.CAException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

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

  private final CAJContext context;
  private final Duration timeout;

  /** Starts a client. {@code timeout} applies to connecting and to each read. */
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

  /** Connects all the PVs, or throws an exception that names those that were not found. */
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
    List<RemotePv> pvs = open(names, BRIEF_SEARCH);
    if (!pvs.stream().allMatch(RemotePv::isConnected)) {
      // The IOC may only be slow. It answers in order, so once a later search for the known PV has
      // connected, the PVs that are still missing do not exist.
      open(List.of(known.name()), timeout);
    }
    return pvs.stream().filter(RemotePv::isConnected).toList();
  }

  private List<RemotePv> open(List<String> names, Duration timeLimit)
      throws IOException, InterruptedException {
    List<RemotePv> pvs = new ArrayList<>();
    for (String name : names) {
      pvs.add(new RemotePv(context, name, timeout));
    }
    long start = System.nanoTime();
    for (RemotePv pv : pvs) {
      pv.awaitConnection(timeLimit.minusNanos(System.nanoTime() - start));
    }
    return pvs;
  }

  @Override
  public void close() {
    context.dispose();
  }
}
