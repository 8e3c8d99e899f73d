package mbfb.db.device;

import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Severity;
import mbfb.db.value.TimeFormat;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** The device supports that come with EPICS Base, which existing database files expect to find. */
public final class StandardDevices {
  private static final Logger LOG = LogManager.getLogger(StandardDevices.class);

  private StandardDevices() {}

  /** The supports by DTYP. */
  public static Map<String, DeviceSupport> all() {
    return Map.of(
        "Soft Timestamp", new ForTypes(StandardDevices::timeStamp, Set.of("ai", "stringin")),
        "General Time",
            new ForTypes(StandardDevices::generalTime, Set.of("ai", "bo", "longin", "stringin")),
        "getenv", new ForTypes(StandardDevices::environment, Set.of("stringin", "lsi")),
        "stdio", new ForTypes(StandardDevices::printer, Set.of("stringout", "lso", "printf")));
  }

  private record ForTypes(DeviceSupport support, Set<String> types) implements DeviceSupport {
    @Override
    public Device connect(DeviceRecord record, String address) throws ValueException {
      if (!supports(record.typeName())) {
        throw new ValueException("this DTYP is not for " + record.typeName() + " records");
      }
      return support.connect(record, address);
    }

    @Override
    public boolean supports(String recordType) {
      return types.contains(recordType);
    }
  }

  /**
   * Reads the record's own time stamp. An ai gets it in seconds, and a stringin as formatted text.
   */
  private static Device timeStamp(DeviceRecord record, String format) throws ValueException {
    if (record.valueType() == DataType.DOUBLE) {
      return value -> seconds(record.stampTime());
    }
    TimeFormat text = TimeFormat.parse(format);
    return value ->
        DeviceResult.of(Value.of(text.format(record.stampTime(), ZoneId.systemDefault())));
  }

  /**
   * Serves the "General Time" DTYP. The only time provider is the system clock, so the error count
   * is always 0.
   */
  private static Device generalTime(DeviceRecord record, String address) throws ValueException {
    return switch (record.typeName() + " " + address.strip().toUpperCase(Locale.ROOT)) {
      case "ai TIME" -> value -> seconds(EpicsTime.now());
      case "bo RSTERRCNT" -> value -> DeviceResult.DONE;
      case "longin GETERRCNT" -> value -> DeviceResult.of(Value.of(0));
      case "stringin BESTTCP", "stringin TOPTCP" -> value -> DeviceResult.of(Value.of("OS Clock"));
      case "stringin BESTTEP" -> value -> DeviceResult.of(Value.of("No Provider"));
      default ->
          throw new ValueException(
              "General Time has no @" + address + " for " + record.typeName() + " records");
    };
  }

  private static Device environment(DeviceRecord record, String name) {
    String text = System.getenv(name.strip());
    DeviceResult result =
        text != null
            ? DeviceResult.of(Value.of(ByteText.fromUnicode(text)))
            : DeviceResult.DONE.withAlarm(AlarmStatus.UDF, Severity.INVALID, "No such ENV");
    return value -> result;
  }

  /** Serves the "stdio" DTYP. The text goes to the IOC's log, whichever stream the record names. */
  private static Device printer(DeviceRecord record, String stream) throws ValueException {
    if (!List.of("stdout", "stderr", "errlog").contains(stream.strip())) {
      throw new ValueException("stdio writes to @stdout, @stderr or @errlog");
    }
    return value -> {
      LOG.info("{}: {}", record.name(), ByteText.toPrintable(value.toString()));
      return DeviceResult.DONE;
    };
  }

  private static DeviceResult seconds(long time) {
    return DeviceResult.of(
        Value.of((double) EpicsTime.seconds(time) + EpicsTime.nanos(time) / 1e9));
  }
}
