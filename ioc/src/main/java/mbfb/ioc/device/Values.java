package mbfb.ioc.device;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.driver.RefusedException;

/** Conversions between the database's values and the driver's numbers. */
final class Values {
  private Values() {}

  /** The one number that a put to a scalar holds. */
  static double number(String name, Value value) throws RefusedException {
    Elements numbers = numbers(name, value);
    if (numbers.length() != 1) {
      throw new RefusedException(name + " takes one number, not " + numbers.length());
    }
    return numbers.getDouble(0);
  }

  /** The numbers of a put, in the type that the client sent. */
  static Elements numbers(String name, Value value) throws RefusedException {
    if (value.type() == DataType.STRING && value.length() > 1) {
      throw new RefusedException(name + " has an element that is not a number");
    }
    if (value.type() == DataType.STRING) {
      throw new RefusedException(
          name
              + " \""
              + ByteText.toUnicode(value.toString()).replaceAll("\\p{Cc}", "?")
              + "\" is not a valid value");
    }
    try {
      return value.toElements(value.type(), Integer.MAX_VALUE, 0);
    } catch (ValueException e) {
      throw new RefusedException(name + ": " + e.reason());
    }
  }

  static DeviceResult of(double number) {
    return DeviceResult.of(Value.of(number));
  }

  static DeviceResult of(String text) {
    return DeviceResult.of(Value.of(ByteText.fromUnicode(text)));
  }

  static DeviceResult of(double[] numbers) {
    return of(Elements.of(numbers));
  }

  static DeviceResult of(float[] numbers) {
    byte[] bytes = new byte[numbers.length * Float.BYTES];
    ByteBuffer.wrap(bytes).asFloatBuffer().put(numbers);
    return of(Elements.wrap(DataType.FLOAT, bytes));
  }

  static DeviceResult of(Elements array) {
    return DeviceResult.of(Value.of(array));
  }

  /** Divides a number or an array, and keeps its alarm. */
  static DeviceResult divided(DeviceResult result, double divisor) {
    Object content = content(result);
    if (content instanceof Elements array) {
      double[] quotients = Arrays.stream(array.toDoubles()).map(x -> x / divisor).toArray();
      return result.withValue(Value.of(Elements.of(quotients)));
    }
    return content instanceof Double number ? result.withValue(Value.of(number / divisor)) : result;
  }

  static DeviceResult alarmed(
      DeviceResult result, AlarmStatus status, Severity severity, String reason) {
    return result.withAlarm(status, severity, ByteText.fromUnicode(reason));
  }

  /** Keeps the record's old value, marked as no longer true. */
  static DeviceResult unknown(AlarmStatus status, String reason) {
    return alarmed(DeviceResult.DONE, status, Severity.INVALID, reason);
  }

  /** Whether two results would look the same in a record. */
  static boolean same(DeviceResult one, DeviceResult other) {
    return one.status() == other.status()
        && one.severity() == other.severity()
        && one.message().equals(other.message())
        && Objects.equals(one.time(), other.time())
        && content(one).equals(content(other));
  }

  private static Object content(DeviceResult result) {
    Value value = result.value();
    if (value == null) {
      return false;
    }
    Elements array = value.elements();
    try {
      return array != null
          ? array
          : value.type() == DataType.STRING ? value.toString() : value.toDouble();
    } catch (ValueException e) {
      throw new AssertionError("a number is always a double", e);
    }
  }
}
