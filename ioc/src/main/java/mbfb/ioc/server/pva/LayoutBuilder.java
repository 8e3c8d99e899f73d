package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Gathers the fields of a {@link Layout}, in order. A path such as {@code dimension[0].size} makes
 * the structures that lead to it. A path that contradicts an earlier one causes an {@link
 * IllegalArgumentException}, whose message says how.
 */
final class LayoutBuilder {
  private static final Pattern STEP = Pattern.compile("([A-Za-z_]\\w*)(?:\\[(\\d{1,3})])?");
  private static final byte[] NO_BYTES = {};

  /**
   * A field's type so far. The elements of an array share one, which has the fields of them all.
   */
  private static final class Draft {
    final Map<String, Draft> members = new LinkedHashMap<>();
    @Nullable PvType leaf;
    String id = "";
    boolean array;

    PvType type() {
      if (leaf != null) {
        return leaf;
      }
      List<PvType> types = members.values().stream().map(Draft::type).toList();
      PvType structure =
          PvType.compound(PvType.STRUCTURE, id, List.copyOf(members.keySet()), types);
      return array ? structure.array() : structure;
    }
  }

  private final Draft root = new Draft();
  private final Map<String, Layout.Node> leaves = new HashMap<>();
  private final Map<String, Integer> lengths = new HashMap<>();
  private int nodeCount;

  /**
   * Returns the path of a field within the structure at {@code path}, which is empty at the top.
   */
  static String join(String path, String name) {
    return path.isEmpty() ? name : path + "." + name;
  }

  void structure(String path, String id) {
    Draft draft = draftAt(path);
    if (draft.leaf != null) {
      throw new IllegalArgumentException(path + " is both a value and a structure");
    }
    draft.id = id;
  }

  void field(String path, PvType type, Source source, int member) {
    add(path, new Layout.Node(type, source, member, NO_BYTES, List.of()));
  }

  void constant(String path, PvType type, int member, Consumer<ByteBuf> value) {
    add(path, new Layout.Node(type, Source.CONSTANT, member, Output.bytesOf(value), List.of()));
  }

  Layout build(List<Shape> shapes, boolean group) {
    return new Layout(nodeAt("", root.type()), shapes, group);
  }

  private void add(String path, Layout.Node node) {
    Draft draft = draftAt(path);
    if (path.isEmpty() || draft.array || !draft.members.isEmpty()) {
      throw new IllegalArgumentException('"' + path + "\" is both a value and a structure");
    }
    if (leaves.put(path, node) != null || (draft.leaf != null && !draft.leaf.equals(node.type))) {
      throw new IllegalArgumentException(path + " is defined in two ways");
    }
    draft.leaf = node.type;
  }

  private Draft draftAt(String path) {
    String[] steps = path.isEmpty() ? new String[0] : path.split("\\.", -1);
    if (steps.length > Decoder.MAX_DEPTH / 2) {
      throw new IllegalArgumentException(path + " nests too deeply");
    }
    Draft draft = root;
    String walked = "";
    for (String step : steps) {
      Matcher parts = STEP.matcher(step);
      if (!parts.matches()) {
        throw new IllegalArgumentException('"' + path + "\" is not the name of a field");
      }
      boolean indexed = parts.group(2) != null;
      Draft known = draft.members.get(parts.group(1));
      if (draft.leaf != null || (known != null && known.array != indexed)) {
        throw new IllegalArgumentException(path + " contradicts another field");
      }
      draft = draft.members.computeIfAbsent(parts.group(1), name -> new Draft());
      draft.array = indexed;
      if (indexed) {
        lengths.merge(
            join(walked, parts.group(1)), Integer.parseInt(parts.group(2)) + 1, Math::max);
      }
      walked = join(walked, step);
    }
    return draft;
  }

  private Layout.Node nodeAt(String path, PvType type) {
    if (++nodeCount > Decoder.MAX_FIELDS) {
      throw new IllegalArgumentException("it has more than " + Decoder.MAX_FIELDS + " fields");
    }
    Layout.Node leaf = leaves.get(path);
    if (leaf != null) {
      return leaf;
    }
    List<Layout.Node> children = new ArrayList<>();
    for (int i = 0; i < type.names().size(); i++) {
      children.add(nodeAt(join(path, type.names().get(i)), type.members().get(i)));
    }
    for (int i = 0; i < lengths.getOrDefault(path, 0); i++) {
      children.add(nodeAt(path + "[" + i + "]", type.members().get(0)));
    }
    Source source =
        (type.code() & ~PvType.ARRAY) == PvType.STRUCTURE ? Source.CHILDREN : Source.NOTHING;
    return new Layout.Node(type, source, Layout.NO_MEMBER, NO_BYTES, children);
  }
}
