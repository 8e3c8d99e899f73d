package mbfb.ioc.server.pva;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * A type as a client reads it. It shares no code with the server, and prints as {@link Script}
 * says.
 */
record WireType(int code, String id, Map<String, WireType> members) {
  private static final int STRUCTURE = 0x80;

  static WireType read(ByteBuf in) {
    int code = in.readUnsignedByte();
    Map<String, WireType> members = new LinkedHashMap<>();
    String id = code == STRUCTURE ? string(in) : "";
    for (int count = code == STRUCTURE ? size(in) : 0; count > 0; count--) {
      members.put(string(in), read(in));
    }
    return new WireType(code, id, code == 0x88 ? Map.of("", read(in)) : members);
  }

  static int size(ByteBuf in) {
    int first = in.readUnsignedByte();
    return first == 254 ? in.readIntLE() : first;
  }

  static String string(ByteBuf in) {
    return in.readCharSequence(size(in), ISO_8859_1).toString();
  }

  static ByteBuf size(ByteBuf out, int size) {
    return size < 254 ? out.writeByte(size) : out.writeByte(254).writeIntLE(size);
  }

  @CanIgnoreReturnValue
  static ByteBuf string(ByteBuf out, String text) {
    return size(out, text.length()).writeBytes(text.getBytes(ISO_8859_1));
  }

  /** All the fields by their paths, in the order of their bits. */
  private Map<String, WireType> fields(String path, Map<String, WireType> found) {
    found.put(path, this);
    if (code == STRUCTURE) {
      members.forEach(
          (name, type) -> type.fields(path.isEmpty() ? name : path + "." + name, found));
    }
    return found;
  }

  /** Reads a bit set and the fields that it marks. */
  String readMarked(ByteBuf in) {
    StringBuilder bits = new StringBuilder();
    for (int left = size(in); left > 0; left -= left >= 8 ? 8 : 1) {
      long word = left >= 8 ? in.readLongLE() : in.readUnsignedByte();
      for (int i = 0; i < (left >= 8 ? 64 : 8); i++) {
        bits.append((word >> i) & 1);
      }
    }
    StringBuilder text = new StringBuilder();
    int bit = 0;
    for (Map.Entry<String, WireType> field : fields("", new LinkedHashMap<>()).entrySet()) {
      if (bits.indexOf("1", bit) == bit++) {
        text.append(' ').append(field.getKey()).append('=').append(field.getValue().readValue(in));
      }
    }
    return text.toString();
  }

  String readValue(ByteBuf in) {
    StringBuilder text = new StringBuilder();
    if ((code & 8) != 0) {
      WireType element = members.getOrDefault("", new WireType(code & ~8, "", Map.of()));
      for (int count = size(in); count > 0; count--) {
        text.append(element.readValue(in.skipBytes(code == 0x88 ? 1 : 0))).append(',');
      }
      return "[" + text + "]";
    }
    return switch (code) {
      case STRUCTURE ->
          members.values().stream()
              .map(member -> member.readValue(in) + ";")
              .collect(Collectors.joining());
      case 0x82 -> {
        WireType held = read(in);
        yield held.code == 0xFF ? "" : "(" + held.code + ")" + held.readValue(in);
      }
      case 0x60 -> '"' + string(in) + '"';
      case 0x42 -> "~" + (double) in.readFloatLE();
      case 0x43 -> "~" + in.readDoubleLE();
      case 0x00, 0x20 -> Long.toString(in.readByte());
      case 0x21 -> Long.toString(in.readShortLE());
      case 0x22 -> Long.toString(in.readIntLE());
      case 0x24 -> Long.toString(in.readUnsignedByte());
      case 0x25 -> Long.toString(in.readUnsignedShortLE());
      case 0x26 -> Long.toString(in.readUnsignedIntLE());
      default -> Long.toString(in.readLongLE());
    };
  }

  /** Writes a bit set and the fields that are given by their paths, little-endian. */
  void writeMarked(ByteBuf out, Map<String, String> values) {
    BitSet bits = new BitSet();
    ByteBuf data = Unpooled.buffer();
    int bit = 0;
    for (Map.Entry<String, WireType> field : fields("", new LinkedHashMap<>()).entrySet()) {
      String text = values.get(field.getKey());
      bits.set(bit++, text != null);
      if (text != null) {
        writeValue(data, field.getValue().code, text);
      }
    }
    size(out, bits.toByteArray().length).writeBytes(bits.toByteArray()).writeBytes(data);
  }

  private static void writeValue(ByteBuf out, int code, String text) {
    if ((code & 8) != 0) {
      List<String> elements = List.of(text.split(",", -1));
      ByteBuf counted = size(out, elements.size());
      elements.forEach(element -> writeValue(counted, code & ~8, element));
    } else if (code == 0x60) {
      string(out, text);
    } else if (code == 0x42) {
      out.writeFloatLE(Float.parseFloat(text));
    } else if (code == 0x43) {
      out.writeDoubleLE(Double.parseDouble(text));
    } else {
      out.writeBytes(Unpooled.buffer().writeLongLE(Long.parseLong(text)), 1 << (code & 3));
    }
  }

  @Override
  public String toString() {
    if (code != STRUCTURE) {
      return code + (members.isEmpty() ? "" : members.get("").toString());
    }
    StringBuilder text = new StringBuilder(code + "\"" + id + "\"{");
    members.forEach((name, type) -> text.append(name).append(':').append(type).append(' '));
    return text + "}";
  }
}
