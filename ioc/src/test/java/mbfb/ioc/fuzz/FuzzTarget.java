package mbfb.ioc.fuzz;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import mbfb.db.calc.ExpressionException;
import mbfb.db.load.LoadException;
import mbfb.db.value.ValueException;

/** Jazzer's entry point. The first byte of an input chooses the parser. */
public final class FuzzTarget {
  private static final Path FOLDER = Path.of(System.getProperty("user.dir"));
  private static final Parser[] PARSERS = Parser.values();

  private FuzzTarget() {}

  public static void fuzzerTestOneInput(byte[] input) throws Exception {
    if (input.length > 0) {
      read(
          PARSERS[Math.floorMod(input[0], PARSERS.length)],
          FOLDER,
          Arrays.copyOfRange(input, 1, input.length));
    }
  }

  /** Says whether the parser took the input. */
  @CanIgnoreReturnValue
  static boolean read(Parser parser, Path folder, byte[] bytes) throws Exception {
    try {
      parser.read(folder, bytes);
      return true;
    } catch (IOException | LoadException | ValueException | ExpressionException refusal) {
      return false;
    }
  }
}
