package mbfb.ioc.server.ca;

import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.ENUM;
import static mbfb.db.value.DataType.FLOAT;
import static mbfb.db.value.DataType.LONG;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.STRING;
import static mbfb.db.value.DataType.UCHAR;

import java.util.ArrayList;
import java.util.List;
import mbfb.db.value.DataType;
import org.jspecify.annotations.Nullable;

/**
 * One of the 39 layouts in which a value travels.
 *
 * @param offset the bytes before the first element
 */
record Dbr(int code, Form form, DataType type, int offset) {
  /** What travels with the value. */
  enum Form {
    PLAIN,
    STATUS,
    TIME,
    GRAPHIC,
    CONTROL,
    PUT_ACKT,
    PUT_ACKS,
    ACKNOWLEDGEMENT,
    CLASS_NAME
  }

  private static final List<DataType> TYPES =
      List.of(STRING, SHORT, FLOAT, ENUM, UCHAR, LONG, DOUBLE);
  private static final Dbr[] ALL = table();

  /** The layout with this code, or null. */
  static @Nullable Dbr of(int code) {
    return code < ALL.length ? ALL[code] : null;
  }

  /** The code of the plain layout that a field of this type has by nature. */
  static int nativeCode(DataType type) {
    return TYPES.indexOf(type.overChannelAccess());
  }

  /** The bytes of {@code count} elements and what precedes them, without padding. */
  long size(long count) {
    return offset + count * type.size();
  }

  /** Whether a put may have this layout. A plain put may carry metadata, which is ignored. */
  boolean canBeWritten(boolean withCallback) {
    return switch (form) {
      case PLAIN, PUT_ACKT, PUT_ACKS -> true;
      case STATUS, TIME, GRAPHIC, CONTROL -> !withCallback;
      case ACKNOWLEDGEMENT, CLASS_NAME -> false;
    };
  }

  boolean isAcknowledgement() {
    return form == Form.PUT_ACKT || form == Form.PUT_ACKS;
  }

  private static Dbr[] table() {
    List<Dbr> all = new ArrayList<>();
    addFamily(all, Form.PLAIN, 0, 0, 0, 0, 0, 0, 0);
    addFamily(all, Form.STATUS, 4, 4, 4, 4, 5, 4, 8);
    addFamily(all, Form.TIME, 12, 14, 12, 14, 15, 12, 16);
    addFamily(all, Form.GRAPHIC, 4, 24, 40, 422, 19, 36, 64);
    addFamily(all, Form.CONTROL, 4, 28, 48, 422, 21, 44, 80);
    all.add(new Dbr(all.size(), Form.PUT_ACKT, ENUM, 0));
    all.add(new Dbr(all.size(), Form.PUT_ACKS, ENUM, 0));
    all.add(new Dbr(all.size(), Form.ACKNOWLEDGEMENT, STRING, 8));
    all.add(new Dbr(all.size(), Form.CLASS_NAME, STRING, 0));
    return all.toArray(new Dbr[0]);
  }

  private static void addFamily(List<Dbr> all, Form form, int... offsets) {
    for (int i = 0; i < offsets.length; i++) {
      all.add(new Dbr(all.size(), form, TYPES.get(i), offsets[i]));
    }
  }
}
