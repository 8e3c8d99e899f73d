package mbfb.ioc.client;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.driver.BoardType;
import mbfb.ioc.export.CaptureFile;

/** Asks a running IOC to capture a ring buffer, and fetches the data with both boards' settings. */
public final class RemoteCapture {
  private RemoteCapture() {}

  /**
   * Takes a capture, waiting at most {@code timeLimit} for it. {@code stages} is told of each step
   * as it begins.
   */
  public static CaptureFile take(
      CaClient client, String prefix, BoardType board, Duration timeLimit, Consumer<String> stages)
      throws IOException, InterruptedException {
    stages.accept("Connecting");
    RemotePv command = client.connectForPut(prefix + board + ":RING:CAPTURE");
    RemotePv data = client.connect(prefix + board + ":RING:DATA");
    Map<String, String> settingPvs = CaptureFile.settingPvs();
    // An IOC of an earlier release lacks some of the settings.
    Map<String, RemotePv> settings = new HashMap<>();
    client
        .openExisting(data, settingPvs.values().stream().map(name -> prefix + name).toList())
        .forEach(pv -> settings.put(pv.name(), pv));

    stages.accept("Capturing");
    Puts.complete(client, command, Value.of(1), timeLimit);

    stages.accept("Reading");
    Map<String, Reading> values = new HashMap<>();
    for (Map.Entry<String, String> setting : settingPvs.entrySet()) {
      RemotePv pv = settings.get(prefix + setting.getValue());
      if (pv != null) {
        values.put(setting.getKey(), pv.read(false, 0));
      }
    }
    Reading ring = data.read(false, 0);
    if (ring.severity() == Severity.INVALID.code()) {
      throw new IOException(data.name() + " is INVALID" + Puts.alarmMessage(client, data));
    }
    try {
      return new CaptureFile(prefix, board, ring, values);
    } catch (ValueException e) {
      throw new IOException("the IOC's PVs are not those of mbfb: " + e.reason(), e);
    }
  }
}
