package mbfb.ioc.server.pva;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** Decodes a put into the values that it gives the channel's members. It is reused. */
final class PutValues {
  private static final int HIGHEST_INDEX = 0xFFFF;

  private final Input in;
  private final Decoder decoder;
  private final BitSet marked = new BitSet();
  private final BitSet given = new BitSet();
  private final List<Value> values = new ArrayList<>();
  private int badMember;
  private String complaint = "";

  PutValues(Input in, Decoder decoder) {
    this.in = in;
    this.decoder = decoder;
  }

  /** Reads a bit set and the fields that it marks. Only the members' values are kept. */
  void read(PvaChannel channel) throws ProtocolException {
    badMember = Layout.NO_MEMBER;
    while (values.size() < channel.members.length) {
      values.add(new Value());
    }
    in.bitSet(marked, channel.layout.type().bits());
    for (int bit = marked.nextSetBit(0); bit >= 0; ) {
      Layout.Node field = channel.layout.field(bit);
      read(field, channel);
      bit = marked.nextSetBit(bit + field.type.bits());
    }
  }

  /** Whether the put marks no field at all. */
  boolean isEmpty() {
    return marked.isEmpty();
  }

  /** The member's new value, or null if the put gives it none. */
  @Nullable Value of(int member) {
    return given.get(member) ? values.get(member) : null;
  }

  /** Refuses, and logs, a put that holds something that no record can take. */
  void requireUsable(PvaChannel channel) throws ValueException {
    if (badMember != Layout.NO_MEMBER) {
      throw new ValueException(channel.members[badMember].refuse(values.get(badMember), complaint));
    }
  }

  /** Call this after each put. It lets go of any arrays. */
  void clear() {
    for (int i = given.nextSetBit(0); i >= 0; i = given.nextSetBit(i + 1)) {
      values.get(i).set(DataType.LONG, 0);
    }
    given.clear();
  }

  private void read(Layout.Node field, PvaChannel channel) throws ProtocolException {
    if (field.source.isValue()) {
      PvType type = field.source == Source.VARIANT ? decoder.type() : field.type;
      if (type != null) {
        readValue(field, type, channel);
      }
    } else if (field.source != Source.CHILDREN) {
      decoder.value(field.type);
    } else if (field.type.isStructure()) {
      for (Layout.Node child : field.children) {
        read(child, channel);
      }
    } else {
      for (int i = 0, count = in.size(); i < count; i++) {
        boolean present = in.unsignedByte() != 0;
        if (present && i < field.children.size()) {
          read(field.children.get(i), channel);
        } else if (present) {
          decoder.value(field.type.members().get(0));
        }
      }
    }
  }

  private void readValue(Layout.Node field, PvType type, PvaChannel channel)
      throws ProtocolException {
    Value value = values.get(field.member);
    DataType dataType = type.dataType();
    given.set(field.member);
    if (dataType == null) {
      decoder.value(type);
      complain(field, "a record cannot hold a structure or a union");
    } else if (type.isArray()) {
      value.set(in.array(dataType, channel.members[field.member].capacity()));
    } else if (field.source == Source.ENUM_INDEX) {
      int index = in.int32();
      boolean fits = index >= 0 && index <= HIGHEST_INDEX;
      value.set(fits ? DataType.ENUM : DataType.LONG, index);
      if (!fits) {
        complain(field, "there is no choice " + index);
      }
    } else if (dataType == DataType.STRING) {
      // A string in a record ends at its first NUL, as it does for every other client.
      String sent = in.string();
      String text = sent.indexOf(0) < 0 ? sent : sent.substring(0, sent.indexOf(0));
      boolean characters = channel.layout.shape(field.member).kind() == Shape.Kind.CHARACTERS;
      value.set(characters ? Value.of(Elements.ofCharacters(text)) : Value.of(text));
    } else {
      in.scalar(dataType, value);
    }
  }

  private void complain(Layout.Node field, String reason) {
    badMember = field.member;
    complaint = reason;
  }
}
