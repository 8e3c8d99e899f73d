package mbfb.ioc.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.stream.Stream;
import mbfb.db.calc.ExpressionException;
import mbfb.db.load.LoadException;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ca.ProtocolFuzzing;
import mbfb.ioc.server.console.RequestFuzzing;
import mbfb.ioc.server.pva.PvaFuzzing;

/**
 * What is fuzzed. A reader refuses bad input with one of the checked exceptions that {@link #takes}
 * lists, and anything else that it throws is a finding.
 *
 * <p>To add a target, add a constant. A text format has its seeds in {@code
 * src/test/resources/fuzz/NAME.seeds}, separated by lines of {@code ----}. A binary format builds
 * them in code.
 */
@SuppressWarnings("ImmutableEnumChecker") // The functions hold no state.
enum Target {
  CIRCUIT(ProtocolFuzzing::circuit, ProtocolFuzzing::circuitSeeds),
  SEARCH(ProtocolFuzzing::search, ProtocolFuzzing::searchSeeds),
  PVA(PvaFuzzing::circuit, PvaFuzzing::circuitSeeds),
  PVA_SEARCH(PvaFuzzing::search, PvaFuzzing::searchSeeds),
  CONSOLE(RequestFuzzing::parse),
  CHANNEL_NAME(RecordFuzzing::channelName),
  CALC(FileFuzzing::calc),
  DATABASE(FileFuzzing::database),
  SUBSTITUTIONS(FileFuzzing::substitutions),
  ACCESS(FileFuzzing::access),
  SETTINGS(FileFuzzing::settings),
  AUTOSAVE(FileFuzzing::autosave),
  REQUEST(FileFuzzing::request),
  /** The only target that builds a database for each input, and so by far the slowest. */
  RECORDS(RecordFuzzing::loadAndProcess);

  interface Reader {
    void read(byte[] bytes) throws Exception;
  }

  private final Reader reader;
  private final Supplier<List<byte[]>> builtSeeds;

  Target(Reader reader) {
    this(reader, List::of);
  }

  Target(Reader reader, Supplier<List<byte[]>> builtSeeds) {
    this.reader = reader;
    this.builtSeeds = builtSeeds;
  }

  /** Returns valid inputs, from which the fuzzer starts. */
  List<byte[]> seeds() throws IOException {
    List<byte[]> built = builtSeeds.get();
    if (!built.isEmpty()) {
      return built;
    }
    Path file = Path.of("src/test/resources/fuzz", name().toLowerCase(Locale.ROOT) + ".seeds");
    return Stream.of(Files.readString(file, ISO_8859_1).strip().split("\n----\n"))
        .map(seed -> seed.getBytes(ISO_8859_1))
        .toList();
  }

  /** Returns false if the input is refused in an orderly way. */
  @CanIgnoreReturnValue
  boolean takes(byte[] bytes) throws Exception {
    try {
      reader.read(bytes);
      return true;
    } catch (IOException | LoadException | ValueException | ExpressionException refusal) {
      return false;
    }
  }
}
