package mbfb.ioc.client;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import mbfb.db.value.ByteText;
import mbfb.db.value.Value;

/**
 * Makes puts whose failure comes with a reason. Channel Access does not carry one, so the reason is
 * read from other PVs of the IOC.
 */
public final class Puts {
  private static final String WHOLE_VALUE = ".VAL$";

  private Puts() {}

  /** Returns once the IOC has finished the put, and throws if it failed. */
  public static void complete(CaClient client, RemotePv pv, Value value, Duration timeLimit)
      throws IOException, InterruptedException {
    if (!pv.put(value, timeLimit)) {
      String reason = reason(client, pv);
      throw new IOException(pv.name() + ": the IOC refused or failed the put" + reason);
    }
  }

  /**
   * Returns the record's alarm message, worded to follow another message, or an empty string if it
   * has none.
   */
  static String alarmMessage(CaClient client, RemotePv pv)
      throws IOException, InterruptedException {
    return quoteFirst(client.openExisting(pv, List.of(recordOf(pv) + ".AMSG$")));
  }

  private static String recordOf(RemotePv pv) {
    return pv.name().split("\\.", 2)[0];
  }

  private static String reason(CaClient client, RemotePv pv) throws InterruptedException {
    String record = recordOf(pv);
    try {
      for (RemotePv disabled : client.openExisting(pv, List.of(record + ".DISP"))) {
        if (CajValues.elementsOf(disabled.read(false, 1)).getDouble(0) != 0) {
          return "; puts are disabled by " + disabled.name();
        }
      }
      // The search waits for the names that do not exist. That also gives the IOC time to publish
      // the reason.
      String nearest = quoteFirst(client.openExisting(pv, reasonPvs(record)));
      return nearest.isEmpty() ? alarmMessage(client, pv) : nearest;
    } catch (IOException unreadable) {
      return "";
    }
  }

  /**
   * Returns the ERROR and MESSAGE PVs that may explain a failed put. There is a pair for each
   * prefix of the record's name that ends in a colon, the longest first.
   */
  private static List<String> reasonPvs(String record) {
    List<String> names = new ArrayList<>();
    for (int end = record.lastIndexOf(':'); end >= 0; end = record.lastIndexOf(':', end - 1)) {
      String group = record.substring(0, end + 1);
      names.add(group + "ERROR" + WHOLE_VALUE);
      names.add(group + "MESSAGE" + WHOLE_VALUE);
    }
    return names;
  }

  /**
   * Returns the first text that is not empty. It names the PV that the text came from, since the
   * text may be about something else.
   */
  private static String quoteFirst(List<RemotePv> sources)
      throws IOException, InterruptedException {
    for (RemotePv source : sources) {
      String text = CajValues.elementsOf(source.read(false, 0)).characters();
      if (!text.isEmpty()) {
        String name = source.name().replace(WHOLE_VALUE, "").replace("$", "");
        return "; " + name + " says: " + ByteText.toPrintable(text);
      }
    }
    return "";
  }
}
