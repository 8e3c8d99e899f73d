package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.util.stream.IntStream;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.WireArray;
import mbfb.ioc.server.WireArrays;

/** Writes the marked fields of updates into one circuit's messages. */
final class Encoder {
  /** Smaller arrays are copied into their messages. */
  private static final int COPIED_BYTES = 16 << 10;

  private static final AlarmStatus[] STATUSES = AlarmStatus.values();
  private static final int UNKNOWN_CATEGORY = 6;

  private final Outbox outbox;
  private final WireArrays arrays;
  private final Metadata metadata = new Metadata();
  private final Value element = new Value();

  /** The member whose properties {@link #metadata} holds. */
  private int described;

  private int queueSize;

  Encoder(Outbox outbox, WireArrays arrays) {
    this.outbox = outbox;
    this.arrays = arrays;
  }

  /** Appends a bit set and its fields to the message that has been begun. */
  void write(PvaChannel channel, Selection.Marked marked, Update update, int monitorQueueSize) {
    described = Layout.NO_MEMBER;
    queueSize = monitorQueueSize;
    ByteBuf out = outbox.buffer().writeBytes(marked.bitSet);
    try {
      for (Layout.Node field : marked.fields) {
        write(out, field, channel, update);
      }
    } catch (ValueException e) {
      throw new IllegalStateException("a channel's value has the channel's type", e);
    }
  }

  private void write(ByteBuf out, Layout.Node field, PvaChannel channel, Update update)
      throws ValueException {
    switch (field.source) {
      case CONSTANT -> out.writeBytes(field.constant);
      case QUEUE_SIZE -> out.writeIntLE(queueSize);
      case NOTHING -> writeZero(out, field.type);
      case CHILDREN -> {
        if (field.type.isArray()) {
          Output.size(out, field.children.size());
        }
        for (Layout.Node child : field.children) {
          write(field.type.isArray() ? out.writeByte(1) : out, child, channel, update);
        }
      }
      default -> {
        ClientChannel member = channel.members[field.member];
        Shape shape = channel.layout.shape(field.member);
        if (field.source.changes != Update.PROPERTY) {
          writeReading(out, field.source, member, shape, update.reading(field.member));
          return;
        }
        if (described != field.member) {
          described = field.member;
          member.describe(metadata);
        }
        writeProperty(out, field.source, shape.type());
      }
    }
  }

  private void writeReading(
      ByteBuf out, Source source, ClientChannel member, Shape shape, Reading reading)
      throws ValueException {
    switch (source) {
      case VALUE -> writeValue(out, member, shape, reading.value());
      case VARIANT ->
          writeValue(out.writeByte(shape.valueType().code()), member, shape, reading.value());
      case ENUM_INDEX -> out.writeIntLE((int) bitsOf(reading.value(), DataType.ENUM));
      case INDICES -> {
        Output.size(out, reading.value().length());
        IntStream.range(0, reading.value().length()).forEach(out::writeIntLE);
      }
      case SEVERITY -> out.writeIntLE(reading.severity());
      case STATUS -> out.writeIntLE(categoryOf(reading.status()));
      case MESSAGE -> Output.string(out, messageOf(reading));
      case SECONDS ->
          out.writeLongLE(EpicsTime.seconds(reading.time()) + EpicsTime.UNIX_SECONDS_AT_EPOCH);
      case NANOSECONDS -> out.writeIntLE(EpicsTime.nanos(reading.time()) & ~shape.tagMask());
      case USER_TAG -> out.writeIntLE(EpicsTime.nanos(reading.time()) & shape.tagMask());
      default -> throw new IllegalArgumentException(source + " is no part of a reading");
    }
  }

  private void writeProperty(ByteBuf out, Source source, DataType type) {
    switch (source) {
      case CHOICES -> Output.strings(out, metadata.labels);
      case DESCRIPTION -> Output.string(out, metadata.description);
      case UNITS -> Output.string(out, metadata.units);
      case PRECISION -> out.writeIntLE(metadata.precision);
      case DISPLAY_LOW -> writeLimit(out, type, metadata.display.low);
      case DISPLAY_HIGH -> writeLimit(out, type, metadata.display.high);
      case CONTROL_LOW -> writeLimit(out, type, metadata.control.low);
      case CONTROL_HIGH -> writeLimit(out, type, metadata.control.high);
      case ALARM_LOW -> writeLimit(out, type, metadata.alarm.low);
      case ALARM_HIGH -> writeLimit(out, type, metadata.alarm.high);
      case WARNING_LOW -> writeLimit(out, type, metadata.warning.low);
      case WARNING_HIGH -> writeLimit(out, type, metadata.warning.high);
      default -> throw new IllegalArgumentException(source + " is no property");
    }
  }

  private void writeValue(ByteBuf out, ClientChannel member, Shape shape, Value value)
      throws ValueException {
    DataType type = shape.type();
    Elements array = value.elements();
    if (shape.kind() == Shape.Kind.SCALAR && type == DataType.STRING) {
      Output.string(out, value.length() == 0 ? "" : value.toText(0));
    } else if (shape.kind() == Shape.Kind.SCALAR) {
      Output.number(out, type, bitsOf(value, type));
    } else if (array == null) {
      Output.size(out, 0); // The client may not read.
    } else if (shape.kind() == Shape.Kind.CHARACTERS) {
      Output.string(out, array.first(member.capacity() - 1).characters());
    } else {
      Output.size(out, array.length());
      if (type == DataType.STRING) {
        for (int i = 0; i < array.length(); i++) {
          Output.string(out, array.get(i, element).toText(0));
        }
      } else if (array.length() * type.size() < COPIED_BYTES) {
        out.writeBytes(WireArray.bytesOf(array.convert(type, 0), Output.ORDER));
      } else {
        outbox.insert(arrays.encode(member, value, type, array.length(), Output.ORDER));
      }
    }
  }

  /** An array that can hold one element is served as a scalar, and is 0 while it is empty. */
  private static long bitsOf(Value scalar, DataType type) throws ValueException {
    return scalar.length() == 0 ? 0 : scalar.toBits(type);
  }

  /** An integer has no NaN, so an absent limit is 0. */
  private static void writeLimit(ByteBuf out, DataType type, double limit) {
    if (type.isFloatingPoint()) {
      Output.number(out, type, Double.doubleToRawLongBits(limit));
    } else if (type == DataType.UINT64 && limit >= 0x1p63) {
      out.writeLongLE(limit >= 0x1p64 ? -1 : type.fromDouble(limit));
    } else {
      Output.number(out, type, (long) limit);
    }
  }

  private static void writeZero(ByteBuf out, PvType type) {
    DataType scalar = type.isArray() ? null : type.dataType();
    if (type.code() == PvType.VARIANT) {
      out.writeByte(Output.NULL);
    } else {
      out.writeZero(scalar == null || scalar == DataType.STRING ? 1 : scalar.size());
    }
  }

  /** pvAccess has only categories of status: device, driver, record and database. */
  private static int categoryOf(int status) {
    if (status >= STATUSES.length) {
      return UNKNOWN_CATEGORY;
    }
    return switch (STATUSES[status]) {
      case NO_ALARM -> 0;
      case READ, WRITE, HIHI, HIGH, LOLO, LOW, STATE, COS, HWLIMIT -> 1;
      case COMM, TIMEOUT, UDF -> 2;
      case CALC, SCAN, LINK, SOFT, BAD_SUB -> 3;
      case DISABLE, SIMM, READ_ACCESS, WRITE_ACCESS -> 4;
    };
  }

  private static String messageOf(Reading reading) {
    int status = reading.status();
    return reading.message().isEmpty() && status > 0 && status < STATUSES.length
        ? STATUSES[status].name()
        : reading.message();
  }
}
