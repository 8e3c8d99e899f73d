package mbfb.ioc.server.ca;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.netty.buffer.ByteBuf;
import java.nio.ByteOrder;
import mbfb.db.value.DataType;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.WireArray;
import mbfb.ioc.server.WireArrays;

/** Writes one circuit's messages that carry a value: replies to reads, and monitor events. */
final class DbrEncoder {
  private static final int UNITS_SIZE = 8;
  private static final int LABEL_SIZE = 26;
  private static final int MAX_LABELS = 16;

  private final Outbox outbox;
  private final WireArrays arrays;
  private final Metadata metadata = new Metadata();

  DbrEncoder(Outbox outbox, WireArrays arrays) {
    this.outbox = outbox;
    this.arrays = arrays;
  }

  /**
   * Writes one message with exactly {@code count} elements, filled up with zeros. It writes nothing
   * if the value cannot be converted.
   */
  void write(
      int command,
      int parameter1,
      int parameter2,
      Dbr dbr,
      int count,
      ClientChannel channel,
      Reading reading)
      throws ValueException {
    Value value =
        dbr.form() == Dbr.Form.CLASS_NAME ? Value.of(channel.recordTypeName()) : reading.value();
    DataType type = dbr.type();
    if (dbr.isAcknowledgement()) {
      throw new ValueException("this type can only be written");
    }
    long size = Header.padded(dbr.size(count));
    if (count != 1 || value.elements() != null) {
      WireArray elements =
          arrays.encode(
              channel, value, type, Math.min(count, value.length()), ByteOrder.BIG_ENDIAN);
      begin(command, size, parameter1, parameter2, dbr, count, channel, reading);
      outbox.add(elements);
      outbox.addZeros(size - dbr.offset() - elements.size());
    } else if (type == DataType.STRING) {
      String text = value.type() == type ? value.toString() : channel.toText(value);
      int sent =
          command == Command.READ && dbr.offset() == 0
              ? Math.min(text.length() + 1, type.size())
              : type.size();
      long shortened = Header.padded((long) dbr.offset() + sent);
      ByteBuf out = begin(command, shortened, parameter1, parameter2, dbr, count, channel, reading);
      Header.writeText(out, text, sent);
      out.writeZero((int) shortened - dbr.offset() - sent);
    } else {
      long bits = channel.toBits(value, type);
      ByteBuf out = begin(command, size, parameter1, parameter2, dbr, count, channel, reading);
      writeNumber(out, type, bits);
      out.writeZero((int) (size - dbr.size(1)));
    }
  }

  /** Writes the message that tells a client why it gets no value: all zeros, and a status. */
  void writeFailure(int command, int status, int id, Dbr dbr, int count) {
    long size = Header.padded(dbr.size(count));
    Header.write(outbox.buffer(), command, size, dbr.code(), count, status, id);
    outbox.addZeros(size);
  }

  /** Writes the header and all that precedes the first element. */
  @CanIgnoreReturnValue
  private ByteBuf begin(
      int command,
      long size,
      int parameter1,
      int parameter2,
      Dbr dbr,
      int count,
      ClientChannel channel,
      Reading reading) {
    ByteBuf out = outbox.buffer();
    Header.write(out, command, size, dbr.code(), count, parameter1, parameter2);
    if (dbr.offset() == 0) {
      return out;
    }
    int end = out.writerIndex() + dbr.offset();
    out.writeInt((reading.status() << Short.SIZE) | reading.severity());
    switch (dbr.form()) {
      case TIME ->
          out.writeLong(
              (EpicsTime.seconds(reading.time()) << Integer.SIZE)
                  | EpicsTime.nanos(reading.time()));
      case GRAPHIC, CONTROL -> writeMetadata(out, dbr, channel);
      case ACKNOWLEDGEMENT ->
          out.writeShort(channel.transientAcknowledgement())
              .writeShort(channel.unacknowledgedSeverity());
      default -> {}
    }
    return out.writeZero(end - out.writerIndex());
  }

  private void writeMetadata(ByteBuf out, Dbr dbr, ClientChannel channel) {
    DataType type = dbr.type();
    if (type == DataType.STRING) {
      return;
    }
    channel.describe(metadata);
    if (type == DataType.ENUM) {
      int labels = Math.min(metadata.labels.size(), MAX_LABELS);
      out.writeShort(labels);
      for (int i = 0; i < labels; i++) {
        Header.writeText(out, metadata.labels.get(i), LABEL_SIZE);
      }
      return;
    }
    if (type.isFloatingPoint()) {
      out.writeShort(metadata.precision).writeShort(0);
    }
    Header.writeText(out, metadata.units, UNITS_SIZE);
    writeLimit(out, type, metadata.display.high);
    writeLimit(out, type, metadata.display.low);
    writeAlarmLimit(out, type, metadata.alarm.high);
    writeAlarmLimit(out, type, metadata.warning.high);
    writeAlarmLimit(out, type, metadata.warning.low);
    writeAlarmLimit(out, type, metadata.alarm.low);
    if (dbr.form() == Dbr.Form.CONTROL) {
      writeLimit(out, type, metadata.control.high);
      writeLimit(out, type, metadata.control.low);
    }
  }

  private static void writeAlarmLimit(ByteBuf out, DataType type, double limit) {
    writeLimit(out, type, type.isFloatingPoint() || Double.isFinite(limit) ? limit : 0);
  }

  private static void writeLimit(ByteBuf out, DataType type, double limit) {
    writeNumber(out, type, type.fromDouble(limit));
  }

  private static void writeNumber(ByteBuf out, DataType type, long bits) {
    switch (type) {
      case UCHAR -> out.writeByte((int) bits);
      case SHORT, ENUM -> out.writeShort((int) bits);
      case LONG -> out.writeInt((int) bits);
      case FLOAT -> out.writeFloat((float) Double.longBitsToDouble(bits));
      default -> out.writeLong(bits);
    }
  }
}
