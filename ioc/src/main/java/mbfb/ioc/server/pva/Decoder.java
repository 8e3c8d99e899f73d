package mbfb.ioc.server.pva;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * Decodes the types and values that one client sends, and keeps the types that it has given ids.
 *
 * <p>An id lets a few bytes stand for a large type, and an empty structure takes no bytes at all.
 * So each message has a budget of fields, which bounds the time and memory that it can take.
 */
final class Decoder {
  static final int MAX_DEPTH = 32;
  static final int MAX_FIELDS = 16_384;

  private static final int DEFINE_ID = 0xFD;
  private static final int USE_ID = 0xFE;

  /** A name costs one more field of the budget for each so many bytes. */
  private static final int BYTES_PER_FIELD = 64;

  private record Cached(PvType type, int cost) {}

  private final Input in;
  private final Map<Integer, Cached> cache = new HashMap<>();
  private int cacheCost;
  private int budget;

  Decoder(Input in) {
    this.in = in;
  }

  /** Call this before each message. */
  void renewBudget() {
    budget = MAX_FIELDS;
  }

  /** Reads a type, which may be none. */
  @Nullable PvType type() throws ProtocolException {
    return type(0);
  }

  /** Reads a type and a {@linkplain #value value} of it. */
  @CanIgnoreReturnValue
  @Nullable Object variant() throws ProtocolException {
    return variant(0);
  }

  /**
   * Reads a structure as a map, a scalar as a {@link Value}, and a union as what it holds. It
   * passes over an array and gives null, because no option or argument is one.
   */
  @CanIgnoreReturnValue
  @Nullable Object value(PvType type) throws ProtocolException {
    return value(type, 0);
  }

  /** Returns what a path of names leads to in a decoded structure, or null. */
  static @Nullable Object find(@Nullable Object structure, String... path) {
    Object field = structure;
    for (String name : path) {
      field = field instanceof Map<?, ?> members ? members.get(name) : null;
    }
    return field;
  }

  private @Nullable PvType type(int depth) throws ProtocolException {
    int code = in.unsignedByte();
    if (code == Output.NULL) {
      return null;
    }
    if (code == USE_ID) {
      Cached known = cache.get(in.unsignedShort());
      if (known == null) {
        throw new ProtocolException("a type id is used before it is defined");
      }
      spend(known.cost(), depth);
      return known.type();
    }
    if (code != DEFINE_ID) {
      return describedBy(code, depth);
    }
    int id = in.unsignedShort();
    int before = budget;
    Cached defined = new Cached(describedBy(in.unsignedByte(), depth), before - budget);
    Cached replaced = cache.put(id, defined);
    cacheCost += defined.cost() - (replaced == null ? 0 : replaced.cost());
    if (cacheCost > MAX_FIELDS) {
      throw new ProtocolException("the types with ids have more than " + MAX_FIELDS + " fields");
    }
    return defined.type();
  }

  private PvType describedBy(int code, int depth) throws ProtocolException {
    spend(1, depth);
    switch (code) {
      case PvType.STRUCTURE, PvType.UNION -> {
        String id = name(depth);
        List<String> names = new ArrayList<>();
        List<PvType> members = new ArrayList<>();
        for (int count = in.size(); count > 0; count--) {
          names.add(name(depth));
          members.add(memberType(depth));
        }
        return PvType.compound(code, id, names, members);
      }
      case PvType.STRUCTURE | PvType.ARRAY, PvType.UNION | PvType.ARRAY -> {
        PvType array = memberType(depth).array();
        if (array.code() != code || array.members().get(0).isArray()) {
          throw new ProtocolException("an array's elements have the wrong type");
        }
        return array;
      }
      case PvType.VARIANT | PvType.ARRAY -> {
        return PvType.of(PvType.VARIANT).array();
      }
      default -> {
        PvType plain = PvType.of(code);
        if (code != PvType.VARIANT && plain.dataType() == null) {
          throw new ProtocolException("the type code " + code + " is not supported");
        }
        return plain;
      }
    }
  }

  private PvType memberType(int depth) throws ProtocolException {
    PvType type = type(depth + 1);
    if (type == null) {
      throw new ProtocolException("a member has no type");
    }
    return type;
  }

  private String name(int depth) throws ProtocolException {
    String name = in.string();
    spend(name.length() / BYTES_PER_FIELD, depth);
    return name;
  }

  private @Nullable Object variant(int depth) throws ProtocolException {
    PvType type = type(depth);
    return type == null ? null : value(type, depth);
  }

  private @Nullable Object value(PvType type, int depth) throws ProtocolException {
    spend(1, depth);
    DataType dataType = type.dataType();
    if (dataType != null && type.isArray()) {
      Elements unused = in.array(dataType, 0);
      return null;
    }
    if (dataType != null) {
      Value scalar = new Value();
      in.scalar(dataType, scalar);
      return scalar;
    }
    List<PvType> members = type.members();
    switch (type.code()) {
      case PvType.STRUCTURE -> {
        Map<String, @Nullable Object> structure = new HashMap<>();
        for (int i = 0; i < members.size(); i++) {
          structure.put(type.names().get(i), value(members.get(i), depth + 1));
        }
        return structure;
      }
      case PvType.UNION -> {
        int selector = in.selector();
        if (selector >= members.size()) {
          throw new ProtocolException("a union selects a member that it does not have");
        }
        return selector < 0 ? null : value(members.get(selector), depth + 1);
      }
      case PvType.VARIANT -> {
        return variant(depth + 1);
      }
      default -> {
        for (int count = in.size(); count > 0; count--) {
          if (in.unsignedByte() != 0) {
            Object unused = value(members.get(0), depth + 1);
          }
        }
        return null;
      }
    }
  }

  private void spend(int fields, int depth) throws ProtocolException {
    budget -= fields;
    if (depth > MAX_DEPTH) {
      throw new ProtocolException("structures nest more than " + MAX_DEPTH + " deep");
    }
    if (budget < 0) {
      throw new ProtocolException("a message has more than " + MAX_FIELDS + " fields");
    }
  }
}
