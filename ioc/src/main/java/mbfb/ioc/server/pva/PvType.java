package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.util.List;
import mbfb.db.value.DataType;
import org.jspecify.annotations.Nullable;

/**
 * The type of a pvData field. It is immutable.
 *
 * @param code the type's first byte on the wire
 * @param id the name of a structure's or union's type; it may be empty
 * @param names the names of a structure's or union's members
 * @param members their types. An array of structures, unions or variants has just its element's.
 * @param bits how many bits of a bit set the field takes: one, and those of a structure's members
 */
record PvType(int code, String id, List<String> names, List<PvType> members, int bits) {
  static final int BOOLEAN = 0x00;
  static final int STRUCTURE = 0x80;
  static final int UNION = 0x81;
  static final int VARIANT = 0x82;

  /** Added to the code of an element's type. */
  static final int ARRAY = 0x08;

  static final PvType INT = of(DataType.LONG);
  static final PvType STRING = of(DataType.STRING);

  /** Returns a type that has no members. */
  static PvType of(int code) {
    return new PvType(code, "", List.of(), List.of(), 1);
  }

  static PvType of(DataType type) {
    return of(
        switch (type) {
          case CHAR -> 0x20;
          case SHORT -> 0x21;
          case LONG -> 0x22;
          case INT64 -> 0x23;
          case UCHAR -> 0x24;
          case USHORT, ENUM -> 0x25;
          case ULONG -> 0x26;
          case UINT64 -> 0x27;
          case FLOAT -> 0x42;
          case DOUBLE -> 0x43;
          case STRING -> 0x60;
        });
  }

  /** Returns a structure or a union. */
  static PvType compound(int code, String id, List<String> names, List<PvType> members) {
    int bits = 1;
    for (PvType member : members) {
      bits += code == STRUCTURE ? member.bits : 0;
    }
    return new PvType(code, id, names, members, bits);
  }

  /** The type of a scalar or of an array's elements, or null. A boolean counts as UCHAR. */
  @Nullable DataType dataType() {
    return switch (code & ~ARRAY) {
      case 0x20 -> DataType.CHAR;
      case 0x21 -> DataType.SHORT;
      case 0x22 -> DataType.LONG;
      case 0x23 -> DataType.INT64;
      case 0x24, BOOLEAN -> DataType.UCHAR;
      case 0x25 -> DataType.USHORT;
      case 0x26 -> DataType.ULONG;
      case 0x27 -> DataType.UINT64;
      case 0x42 -> DataType.FLOAT;
      case 0x43 -> DataType.DOUBLE;
      case 0x60 -> DataType.STRING;
      default -> null;
    };
  }

  PvType array() {
    return new PvType(code | ARRAY, "", List.of(), code < STRUCTURE ? List.of() : List.of(this), 1);
  }

  boolean isArray() {
    return (code & ARRAY) != 0;
  }

  boolean isStructure() {
    return code == STRUCTURE;
  }

  /** Returns the field with a name such as {@code alarm.severity}, or null if there is none. */
  @Nullable PvType find(String path) {
    PvType field = this;
    for (String name : path.isEmpty() ? new String[0] : path.split("\\.", -1)) {
      int index = field.names.indexOf(name);
      if (index < 0) {
        return null;
      }
      field = field.members.get(index);
    }
    return field;
  }

  void write(ByteBuf out) {
    out.writeByte(code);
    if (code == STRUCTURE || code == UNION) {
      Output.string(out, id);
      Output.size(out, names.size());
      for (int i = 0; i < names.size(); i++) {
        Output.string(out, names.get(i));
        members.get(i).write(out);
      }
    } else if (code == (STRUCTURE | ARRAY) || code == (UNION | ARRAY)) {
      members.get(0).write(out);
    }
  }
}
