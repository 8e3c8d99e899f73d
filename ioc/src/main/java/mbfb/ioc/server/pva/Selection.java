package mbfb.ioc.server.pva;

import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The fields of a {@link Layout} that a request asks for. Any thread may use it. */
final class Selection {
  /** The fields that one update carries, with their encoded bit set. */
  static final class Marked {
    final byte[] bitSet;
    final Layout.Node[] fields;

    private Marked(BitSet bits, List<Layout.Node> byBit) {
      bitSet = Output.bytesOf(out -> Output.bitSet(out, bits));
      fields = bits.stream().mapToObj(byBit::get).toArray(Layout.Node[]::new);
    }
  }

  private final List<Layout.Node> byBit;
  private final BitSet mask;

  /** A record has few kinds of update, so each is worked out once. A race only repeats the work. */
  private final @Nullable Marked[] byChanges;

  Selection(List<Layout.Node> byBit, BitSet mask, boolean group) {
    this.byBit = byBit;
    this.mask = mask;
    byChanges = new Marked[group ? 0 : 2 * Update.START];
  }

  Marked markedIn(Update update) {
    if (byChanges.length == 0) {
      return mark(update);
    }
    Marked known = byChanges[update.changes(0)];
    if (known == null) {
      known = mark(update);
      byChanges[update.changes(0)] = known;
    }
    return known;
  }

  private Marked mark(Update update) {
    BitSet bits = new BitSet();
    for (int bit = mask.nextSetBit(0); bit >= 0; bit = mask.nextSetBit(bit + 1)) {
      Layout.Node field = byBit.get(bit);
      bits.set(bit, !field.type.isStructure() && field.isMarkedIn(update));
    }
    return new Marked(bits, byBit);
  }
}
