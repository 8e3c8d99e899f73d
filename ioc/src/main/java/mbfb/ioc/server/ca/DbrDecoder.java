package mbfb.ioc.server.ca;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.netty.buffer.ByteBuf;
import java.util.Arrays;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;

/** Reads the value out of a write request. */
final class DbrDecoder {
  private DbrDecoder() {}

  /** Whether the payload holds the elements that the header claims. One string may come short. */
  static boolean isComplete(Header request, Dbr dbr) {
    boolean oneString = dbr.type() == DataType.STRING && request.count == 1;
    return request.payloadSize >= (oneString ? dbr.offset() + 1 : dbr.size(request.count));
  }

  /** Decodes a complete payload at {@code index} into {@code out}, ignoring any metadata. */
  @CanIgnoreReturnValue
  static Value decode(Header request, Dbr dbr, ByteBuf in, int index, Value out) {
    DataType type = dbr.type();
    int start = index + dbr.offset();
    if (request.count != 1) {
      byte[] bytes = new byte[(int) request.count * type.size()];
      in.getBytes(start, bytes);
      if (type == DataType.STRING) {
        clearAfterNuls(bytes);
      }
      return out.set(Elements.wrap(type, bytes));
    }
    return switch (type) {
      case STRING ->
          out.set(
              Header.readText(
                  in, start, Math.min(type.size() - 1, (int) request.payloadSize - dbr.offset())));
      case UCHAR -> out.set(type, in.getUnsignedByte(start));
      case SHORT, ENUM -> out.set(type, type.fromLong(in.getShort(start)));
      case LONG -> out.set(type, in.getInt(start));
      case FLOAT -> out.set(type, Double.doubleToRawLongBits(in.getFloat(start)));
      default -> out.set(type, in.getLong(start));
    };
  }

  /** Clients leave whatever their memory held behind each string, and may leave out the NUL. */
  private static void clearAfterNuls(byte[] strings) {
    int size = DataType.STRING.size();
    for (int start = 0; start < strings.length; start += size) {
      int end = start;
      while (end < start + size - 1 && strings[end] != 0) {
        end++;
      }
      Arrays.fill(strings, end, start + size, (byte) 0);
    }
  }
}
