package mbfb.ioc.client;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import mbfb.db.value.ByteText;
import mbfb.db.value.Value;

/**
 * Puts that say why they failed. Channel Access carries no reason, so it is read from other PVs.
 */
public final class Puts {
  private static final String WHOLE_VALUE = ".VAL$";

  private Puts() {}

  /** Returns once the IOC has finished the put, and throws if it failed. */
  public static void complete(CaClient client, RemotePv pv, Value value, Duration patience)
      throws IOException, InterruptedException {
    if (!pv.put(value, patience)) {
      String reason = reason(client, pv.name().split("\\.", 2)[0]);
      throw new IOException(pv.name() + ": the IOC refused or failed the put" + reason);
    }
  }

  /** What a record's alarm message says, as the end of a sentence; or "". */
  static String alarmMessage(CaClient client, String record)
      throws IOException, InterruptedException {
    return quoteFirst(client.glance(List.of(record + ".AMSG$")));
  }

  private static String reason(CaClient client, String record) throws InterruptedException {
    try {
      for (RemotePv disabled : client.glance(List.of(record + ".DISP"))) {
        if (CajValues.elementsOf(disabled.read(false, 1)).getDouble(0) != 0) {
          return "; puts are disabled by " + disabled.name();
        }
      }
      // Waiting for the names that do not exist also lets a reason catch up with its refusal.
      String nearest = quoteFirst(client.glance(explainers(record)));
      return nearest.isEmpty() ? alarmMessage(client, record) : nearest;
    } catch (IOException unreadable) {
      return "";
    }
  }

  /** The ERROR and MESSAGE of each group that the record is in, from the innermost out. */
  private static List<String> explainers(String record) {
    List<String> names = new ArrayList<>();
    for (int end = record.lastIndexOf(':'); end >= 0; end = record.lastIndexOf(':', end - 1)) {
      String group = record.substring(0, end + 1);
      names.add(group + "ERROR" + WHOLE_VALUE);
      names.add(group + "MESSAGE" + WHOLE_VALUE);
    }
    return names;
  }

  /** The first text that is not empty, with its source, since that may speak of something else. */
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
