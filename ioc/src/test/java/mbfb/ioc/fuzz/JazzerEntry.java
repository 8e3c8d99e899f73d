package mbfb.ioc.fuzz;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Jazzer's entry point. The first byte of an input chooses among the targets of this run. */
public final class JazzerEntry {
  private static List<Target> targets = List.of();

  private JazzerEntry() {}

  public static void fuzzerInitialize(String[] targetNames) {
    targets = Stream.of(targetNames).map(Target::valueOf).toList();
  }

  public static void fuzzerTestOneInput(byte[] input) throws Exception {
    if (input.length > 0) {
      Target target = targets.get(Math.floorMod(input[0], targets.size()));
      target.takes(Arrays.copyOfRange(input, 1, input.length));
    }
  }
}
