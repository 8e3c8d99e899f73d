package mbfb.ioc.client;

import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import mbfb.db.value.Elements;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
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
    List<RemotePv> settings =
        client.connect(settingPvs.values().stream().map(name -> prefix + name).toList());

    stages.accept("Capturing");
    Puts.complete(client, command, Value.of(1), timeLimit);

    stages.accept("Reading");
    Map<String, int[]> values = new LinkedHashMap<>();
    Iterator<String> names = settingPvs.keySet().iterator();
    for (RemotePv setting : settings) {
      String name = names.next();
      Reading reading = setting.read(false, 0);
      if (isValid(reading)) {
        values.put(name, toIntegers(CajValues.elementsOf(reading)));
      }
    }
    Reading ring = data.read(false, 0);
    if (!isValid(ring)) {
      throw new IOException(data.name() + " is INVALID" + Puts.alarmMessage(client, data));
    }
    Elements samples = CajValues.elementsOf(ring);
    byte[] bytes = new byte[samples.length()];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) samples.getDouble(i);
    }
    return new CaptureFile(prefix, board, EpicsTime.toInstant(ring.time()), values, bytes);
  }

  private static boolean isValid(Reading reading) {
    return reading.severity() != Severity.INVALID.code();
  }

  private static int[] toIntegers(Elements elements) {
    return Arrays.stream(elements.toDoubles()).mapToInt(number -> (int) number).toArray();
  }
}
