package mbfb.ioc.client;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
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

/** Has a running IOC capture a ring buffer, and fetches it with both boards' settings. */
public final class RemoteCapture {
  private static final String READ_BACK = "_RBV";

  /** COMMUTE is the setpoint, since its read-back shows any client's passing freeze. */
  private static final String EACH_BOARD =
      "FIRMWARE RUN_MODE_RBV FPDP_RESET_RBV COMMUTE ACQ_ENABLE_RBV LAST_ADDR_RBV TURNS_RBV"
          + " RING:BUNCH_OFFSET_RBV";

  private static final String ADC_ONLY =
      "PHASE_RISE_RBV PHASE_FALL_RBV DELAY_RBV DELAY_TRIGGER_RBV IIR_GAIN_RBV FIR_GAIN_RBV"
          + " BUNCH_GAIN_RBV BUNCH_SELECT_RBV FIR_RBV";

  private RemoteCapture() {}

  /** Waits at most {@code patience} for the capture, and tells {@code stages} what it is doing. */
  public static CaptureFile take(
      CaClient client, String prefix, BoardType board, Duration patience, Consumer<String> stages)
      throws IOException, InterruptedException {
    stages.accept("Connecting");
    RemotePv command = client.connect(prefix + board + ":RING:CAPTURE");
    RemotePv data = client.connect(prefix + board + ":RING:DATA");
    List<RemotePv> settings =
        client.connect(settingNames().stream().map(name -> prefix + name).toList());

    stages.accept("Capturing");
    Puts.complete(client, command, Value.of(1), patience);

    stages.accept("Reading");
    Map<String, int[]> values = new LinkedHashMap<>();
    for (RemotePv setting : settings) {
      Reading reading = setting.read(false, 0);
      if (isValid(reading)) {
        String name = setting.name().substring(prefix.length()).replace(READ_BACK, "");
        values.put(name, toIntegers(CajValues.elementsOf(reading)));
      }
    }
    Reading ring = data.read(false, 0);
    if (!isValid(ring)) {
      throw new IOException(data.name() + " is INVALID" + Puts.alarmMessage(client, data.name()));
    }
    Elements samples = CajValues.elementsOf(ring);
    byte[] bytes = new byte[samples.length()];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) samples.getDouble(i);
    }
    return new CaptureFile(prefix, board, EpicsTime.toInstant(ring.time()), values, bytes);
  }

  private static List<String> settingNames() {
    List<String> names = new ArrayList<>();
    for (BoardType board : BoardType.values()) {
      String own = board == BoardType.ADC ? EACH_BOARD + " " + ADC_ONLY : EACH_BOARD;
      for (String name : own.split(" ", -1)) {
        names.add(board + ":" + name);
      }
    }
    return names;
  }

  private static boolean isValid(Reading reading) {
    return reading.severity() != Severity.INVALID.code();
  }

  private static int[] toIntegers(Elements elements) {
    return Arrays.stream(elements.toDoubles()).mapToInt(number -> (int) number).toArray();
  }
}
