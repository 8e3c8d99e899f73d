package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The type that a channel shows, with the source of each of its fields. The fields of records that
 * are behind a channel are its <em>members</em>: one for a record, and any number for a group. Any
 * thread may use a layout.
 */
final class Layout {
  static final int NO_MEMBER = -1;

  private static final int MAX_KEPT_SELECTIONS = 16;

  /** One field of the type, or one element of an array of structures. */
  static final class Node {
    final PvType type;
    final Source source;
    final int member;

    /** The encoded value of a constant. */
    final byte[] constant;

    /** A structure's fields, or an array's elements. */
    final List<Node> children;

    Node(PvType type, Source source, int member, byte[] constant, List<Node> children) {
      this.type = type;
      this.source = source;
      this.member = member;
      this.constant = constant;
      this.children = children;
    }

    boolean isMarkedIn(Update update) {
      for (Node child : children) {
        if (child.isMarkedIn(update)) {
          return true;
        }
      }
      return (update.changes(member) & source.changes) != 0;
    }
  }

  private final Node root;
  private final Shape[] shapes;
  private final boolean group;
  private final List<Node> byBit = new ArrayList<>();
  private final byte[] encodedType;
  private final Selection everything;
  private final Map<BitSet, Selection> selections = new ConcurrentHashMap<>();

  Layout(Node root, List<Shape> shapes, boolean group) {
    this.root = root;
    this.shapes = shapes.toArray(new Shape[0]);
    this.group = group;
    number(root);
    encodedType = Output.bytesOf(root.type::write);
    BitSet all = new BitSet();
    all.set(0, byBit.size());
    everything = new Selection(byBit, all, group);
  }

  private void number(Node node) {
    byBit.add(node);
    if (node.type.isStructure()) {
      node.children.forEach(this::number);
    }
  }

  PvType type() {
    return root.type;
  }

  void writeType(ByteBuf out) {
    out.writeBytes(encodedType);
  }

  Shape shape(int member) {
    return shapes[member];
  }

  /** The field that a bit of a bit set stands for. */
  Node field(int bit) {
    return byBit.get(bit);
  }

  Selection everything() {
    return everything;
  }

  /** The caller must not change {@code mask} afterwards. */
  Selection select(BitSet mask) {
    Selection selection = selections.get(mask);
    if (selection == null) {
      selection = new Selection(byBit, mask, group);
      if (selections.size() >= MAX_KEPT_SELECTIONS) {
        selections.clear();
      }
      selections.put(mask, selection);
    }
    return selection;
  }
}
