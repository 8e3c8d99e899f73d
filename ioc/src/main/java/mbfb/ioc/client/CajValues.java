package mbfb.ioc.client;

import com.cosylab.epics.caj.CAJChannel;
import gov.aps.jca.CAException;
import gov.aps.jca.Channel;
import gov.aps.jca.dbr.CTRL;
import gov.aps.jca.dbr.DBR;
import gov.aps.jca.dbr.DBRType;
import gov.aps.jca.dbr.LABELS;
import gov.aps.jca.dbr.PRECISION;
import gov.aps.jca.dbr.TIME;
import gov.aps.jca.event.PutListener;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** Converts between JCA's values and the database's. */
final class CajValues {
  private static final int TIME_FAMILY = DBRType.TIME_STRING.getValue();
  private static final int CONTROL_FAMILY = DBRType.CTRL_STRING.getValue();

  /** The database's type for each plain DBR type, indexed by the DBR type's code. */
  private static final List<DataType> TYPES =
      List.of(
          DataType.STRING,
          DataType.SHORT,
          DataType.FLOAT,
          DataType.ENUM,
          DataType.UCHAR,
          DataType.LONG,
          DataType.DOUBLE);

  private CajValues() {}

  static DataType typeOf(DBRType type) {
    return TYPES.get(type.getValue() % TYPES.size());
  }

  static DBRType withTime(DBRType plain) {
    return DBRType.forValue(TIME_FAMILY + plain.getValue());
  }

  static DBRType withMetadata(DBRType plain) {
    return DBRType.forValue(CONTROL_FAMILY + plain.getValue());
  }

  /** Converts a value of a TIME type. */
  static Reading toReading(DBR dbr) throws ValueException {
    TIME stamped = (TIME) dbr;
    Reading reading = new Reading();
    reading.value().set(toElements(dbr));
    reading.stamp(
        stamped.getStatus() == null ? 0 : stamped.getStatus().getValue(),
        stamped.getSeverity() == null ? 0 : stamped.getSeverity().getValue(),
        stamped.getTimeStamp() == null
            ? 0
            : EpicsTime.of(stamped.getTimeStamp().secPastEpoch(), stamped.getTimeStamp().nsec()));
    return reading;
  }

  /** The value of a reading from {@link #toReading}, which is always an array. */
  static Elements elementsOf(Reading reading) {
    return Objects.requireNonNull(reading.value().elements());
  }

  /** Converts the metadata of a CTRL type. */
  static Metadata toMetadata(DBR dbr) {
    Metadata metadata = new Metadata();
    if (dbr instanceof LABELS named && named.getLabels() != null) {
      metadata.labels = Arrays.stream(named.getLabels()).map(ByteText::fromUnicode).toList();
    } else if (dbr instanceof CTRL limits && !dbr.isENUM() && !dbr.isSTRING()) {
      metadata.units = ByteText.fromUnicode(limits.getUnits());
      metadata.precision = dbr instanceof PRECISION real ? real.getPrecision() : 0;
      metadata.display.set(
          limits.getLowerDispLimit().doubleValue(), limits.getUpperDispLimit().doubleValue());
      metadata.control.set(
          limits.getLowerCtrlLimit().doubleValue(), limits.getUpperCtrlLimit().doubleValue());
      metadata.warning.set(
          limits.getLowerWarningLimit().doubleValue(), limits.getUpperWarningLimit().doubleValue());
      metadata.alarm.set(
          limits.getLowerAlarmLimit().doubleValue(), limits.getUpperAlarmLimit().doubleValue());
    }
    return metadata;
  }

  /**
   * Puts a value, with a callback if there is a listener. Strings and bytes are sent as they are.
   * All other numbers are sent as doubles, which can hold every Channel Access type.
   */
  static void put(Channel channel, Value value, @Nullable PutListener listener)
      throws CAException, ValueException {
    Elements elements = value.toElements(value.type(), Integer.MAX_VALUE, 0);
    DBRType type;
    Object array;
    if (elements.type() == DataType.STRING) {
      String[] strings = new String[elements.length()];
      Arrays.setAll(strings, i -> toJcaString(elements.get(i, new Value()).toString()));
      type = DBRType.STRING;
      array = strings;
    } else if (elements.type().isByte()) {
      byte[] bytes = new byte[elements.length()];
      elements.bytes().get(bytes);
      type = DBRType.BYTE;
      array = bytes;
    } else {
      type = DBRType.DOUBLE;
      array = elements.toDoubles();
    }
    if (listener == null) {
      ((CAJChannel) channel).put(type, elements.length(), array);
    } else {
      ((CAJChannel) channel).put(type, elements.length(), array, listener);
    }
  }

  /**
   * JCA sends only as many bytes as a string has characters. The string is padded with NULs, so
   * that multi-byte characters do not get it cut short.
   */
  private static String toJcaString(String byteText) {
    String text = ByteText.toUnicode(byteText);
    return text + "\0".repeat(ByteText.fromUnicode(text).length() - text.length());
  }

  private static Elements toElements(DBR dbr) throws ValueException {
    Object array = dbr.getValue();
    DataType type = typeOf(dbr.getType());
    return switch (type) {
      case STRING ->
          Elements.of(
              type,
              Arrays.stream((String[]) array)
                  .map(text -> Value.of(ByteText.fromUnicode(text)))
                  .toList());
      case UCHAR -> Elements.wrap(type, ((byte[]) array).clone());
      case SHORT, ENUM -> Elements.of((short[]) array).convert(type, 0);
      case LONG -> Elements.of((int[]) array);
      case FLOAT -> {
        float[] floats = (float[]) array;
        ByteBuffer bytes = ByteBuffer.allocate(floats.length * Float.BYTES);
        bytes.asFloatBuffer().put(floats);
        yield Elements.wrap(type, bytes.array());
      }
      default -> Elements.of((double[]) array);
    };
  }
}
