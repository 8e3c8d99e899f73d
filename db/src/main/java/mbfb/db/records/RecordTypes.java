package mbfb.db.records;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import mbfb.db.core.RecordType;
import mbfb.db.device.DeviceSupport;
import mbfb.db.device.StandardDevices;
import mbfb.db.value.DataType;

/** The list of all record types. */
public final class RecordTypes {
  private RecordTypes() {}

  /**
   * Returns all record types. Those that take device support offer {@code deviceSupports} as
   * further choices of DTYP.
   */
  public static List<RecordType> all(Map<String, DeviceSupport> deviceSupports) {
    Map<String, DeviceSupport> devices = new TreeMap<>(StandardDevices.all());
    devices.putAll(deviceSupports);
    return List.of(
        new AiType(devices),
        new AoType(devices),
        new BiType(devices),
        new BoType(devices),
        new IntegerInType("longin", DataType.LONG, devices),
        new LongoutType(devices),
        new IntegerInType("int64in", DataType.INT64, devices),
        new IntegerOutType("int64out", DataType.INT64, devices),
        new MbbiType(devices),
        new MbboType(devices),
        new MbbiDirectType(devices),
        new MbboDirectType(devices),
        new StringinType(devices),
        new StringoutType(devices),
        new LsiType(devices),
        new LsoType(devices),
        new WaveformType(devices),
        new ArrayInType("aai", devices),
        new AaoType(devices),
        new PrintfType(Map.of("stdio", requireNonNull(devices.get("stdio")))),
        new EventType(),
        new HistogramType(),
        new SubArrayType(),
        new CompressType(),
        new CalcType(),
        new CalcoutType(),
        new FanoutType(),
        new DfanoutType(),
        new SeqType(),
        new SelType());
  }
}
