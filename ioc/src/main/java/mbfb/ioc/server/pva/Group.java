package mbfb.ioc.server.pva;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import mbfb.db.value.DataType;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.ClientSession;
import org.jspecify.annotations.Nullable;

/** A PV that joins fields of several records, as {@code info(Q:group)} tags define it. */
final class Group {
  /** The values of {@code +type}. */
  enum Mapping {
    SCALAR,
    PLAIN,
    ANY,
    META,
    /** The numbers of an array's elements, for the first column of a table. QSRV2 lacks it. */
    INDEX,
    PROC,
    STRUCTURE,
    CONST;

    boolean needsChannel() {
      return this != STRUCTURE && this != CONST;
    }
  }

  /**
   * One field of a group.
   *
   * @param putOrder null if the field cannot be written
   * @param triggers the paths of the fields that an event of this one sends, or {@code *}
   */
  record Field(
      String path,
      Mapping mapping,
      String channel,
      String id,
      @Nullable Long putOrder,
      List<String> triggers,
      @Nullable Object constant) {}

  /**
   * The numbers of an image's dimensions, which NTNDArray and Phoebus require to be 32 bits wide.
   */
  private static final Pattern DIMENSION = Pattern.compile("dimension\\[\\d+]\\.\\w+");

  private final String id;
  private final List<Field> fields;
  private final List<Field> members;
  private final List<BitSet> triggered = new ArrayList<>();

  /** A record's type can change while the IOC runs, as an mbbo's does when it gets its states. */
  private final Map<List<Shape>, Layout> layouts = new ConcurrentHashMap<>();

  /** Throws an {@link IllegalArgumentException} if a trigger names no field. */
  Group(String id, Collection<Field> unordered) {
    this.id = id;
    fields =
        unordered.stream()
            .sorted(
                Comparator.comparing((Field field) -> field.mapping() != Mapping.INDEX)
                    .thenComparing(
                        Field::putOrder, Comparator.nullsFirst(Comparator.<Long>naturalOrder()))
                    .thenComparing(Field::path))
            .toList();
    members = fields.stream().filter(field -> field.mapping().needsChannel()).toList();
    boolean anyTrigger = fields.stream().anyMatch(field -> !field.triggers().isEmpty());
    for (Field member : members) {
      triggered.add(membersNamed(anyTrigger ? member.triggers() : List.of(member.path())));
    }
  }

  private BitSet membersNamed(List<String> paths) {
    for (String path : paths) {
      if (!path.equals("*") && fields.stream().noneMatch(field -> field.path().equals(path))) {
        throw new IllegalArgumentException("+trigger names " + path + ", which is not a field");
      }
    }
    BitSet named = new BitSet();
    for (int i = 0; i < members.size(); i++) {
      named.set(i, paths.contains("*") || paths.contains(members.get(i).path()));
    }
    return named;
  }

  /** Opens every member, each of which counts as one of the client's channels. */
  PvaChannel open(int clientId, ClientSession session) throws ValueException {
    List<ClientChannel> opened = new ArrayList<>();
    try {
      for (Field member : members) {
        opened.add(open(member, session));
      }
      Layout layout =
          layouts.computeIfAbsent(opened.stream().map(Shape::of).toList(), this::layoutOf);
      return new PvaChannel(clientId, layout, this, opened.toArray(new ClientChannel[0]));
    } catch (ValueException | IllegalArgumentException e) {
      opened.forEach(ClientChannel::close);
      throw new ValueException(String.valueOf(e.getMessage()));
    }
  }

  private static ClientChannel open(Field member, ClientSession session) throws ValueException {
    try {
      return session.open(member.channel());
    } catch (ValueException e) {
      throw new ValueException(member.channel() + ": " + e.reason());
    }
  }

  String pathOf(int member) {
    return members.get(member).path();
  }

  boolean isWritable(int member) {
    return members.get(member).putOrder() != null;
  }

  /** Whether every put to the group processes the member's record. */
  boolean isProc(int member) {
    return members.get(member).mapping() == Mapping.PROC;
  }

  /** Whether the member gives only its record's alarm and time stamp. */
  boolean isMeta(int member) {
    return members.get(member).mapping() == Mapping.META;
  }

  /** Marks what an event of one member sends, and returns whether that is no other member. */
  boolean trigger(int member, int changes, Update update) {
    update.mark(member, changes & Update.PROPERTY);
    if ((changes & Update.VALUE) == 0) {
      return true;
    }
    BitSet sent = triggered.get(member);
    boolean alone = sent.cardinality() == 1 && sent.get(member);
    sent.stream()
        .forEach(i -> update.mark(i, i == member && alone ? changes : Update.VALUE | Update.ALARM));
    return alone;
  }

  private Layout layoutOf(List<Shape> shapes) {
    LayoutBuilder builder = new LayoutBuilder();
    builder.structure("", id);
    builder.field("record._options.queueSize", PvType.INT, Source.QUEUE_SIZE, Layout.NO_MEMBER);
    builder.constant(
        "record._options.atomic",
        PvType.of(PvType.BOOLEAN),
        Layout.NO_MEMBER,
        out -> out.writeBoolean(true));
    int member = 0;
    for (Field field : fields) {
      String path = field.path();
      switch (field.mapping()) {
        case SCALAR -> new NormativeType(builder, path, member).addAll(shapes.get(member));
        case META -> new NormativeType(builder, path, member).addAlarmAndTime();
        case PLAIN -> builder.field(path, shapes.get(member).valueType(), Source.VALUE, member);
        case ANY -> builder.field(path, PvType.of(PvType.VARIANT), Source.VARIANT, member);
        case INDEX -> builder.field(path, PvType.INT.array(), Source.INDICES, member);
        case STRUCTURE -> builder.structure(path, field.id());
        case CONST -> addConstant(builder, path, field.constant());
        case PROC -> {}
      }
      member += field.mapping().needsChannel() ? 1 : 0;
    }
    return builder.build(shapes, true);
  }

  private static void addConstant(LayoutBuilder builder, String path, @Nullable Object constant) {
    int none = Layout.NO_MEMBER;
    if (constant instanceof String text) {
      builder.constant(path, PvType.STRING, none, out -> Output.string(out, text));
    } else if (constant instanceof Long size && DIMENSION.matcher(path).matches()) {
      builder.constant(path, PvType.INT, none, out -> out.writeIntLE(size.intValue()));
    } else if (constant instanceof Long integer) {
      builder.constant(path, PvType.of(DataType.INT64), none, out -> out.writeLongLE(integer));
    } else if (constant instanceof Double real) {
      builder.constant(path, PvType.of(DataType.DOUBLE), none, out -> out.writeDoubleLE(real));
    } else if (constant instanceof Boolean flag) {
      builder.constant(path, PvType.of(PvType.BOOLEAN), none, out -> out.writeBoolean(flag));
    } else if (constant instanceof List<?> list
        && list.stream().allMatch(String.class::isInstance)) {
      List<String> texts = list.stream().map(String.class::cast).toList();
      builder.constant(path, PvType.STRING.array(), none, out -> Output.strings(out, texts));
    } else {
      throw new IllegalArgumentException(
          path + " needs a +const that is a number, a string, a list of strings, true or false");
    }
  }
}
