package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import mbfb.db.load.LoadException;
import mbfb.db.load.Problems;
import mbfb.driver.Board;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.crate.BoardLocks;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.RecoveryJournal;
import mbfb.ioc.config.ConfigFile;
import mbfb.ioc.config.IocConfig;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "reg",
    description = "Dump the registers decoded, or read or write one field by name.",
    footer = {
      "Examples:",
      "  mbfb reg --config ioc.toml                  dump both boards",
      "  mbfb reg --config ioc.toml adc              dump the ADC",
      "  mbfb reg --config ioc.toml adc FIR_GAIN     read; ADC:FIR_GAIN works too",
      "  mbfb reg --config ioc.toml adc FIR_GAIN 5   write a number or a label"
    })
final class RegCommand extends Subcommand {
  @Option(
      names = "--config",
      required = true,
      paramLabel = "FILE",
      description = "The crate's TOML file.")
  @Nullable Path configFile;

  @Mixin LockOption lock = new LockOption();

  @Parameters(
      arity = "0..3",
      paramLabel = "[BOARD [NAME [VALUE]]]",
      hideParamSyntax = true,
      description = "What to dump, read or write.")
  List<String> arguments = new ArrayList<>();

  @Override
  void run(PrintWriter out) throws IOException, LoadException {
    List<String> words = new ArrayList<>(arguments);
    if (!words.isEmpty()) {
      words.addAll(0, List.of(words.remove(0).split(":", 2)));
    }
    if (words.size() > 3) {
      throw mistake("too many arguments");
    }
    List<BoardType> boards =
        words.isEmpty() ? List.of(BoardType.values()) : List.of(board(words.get(0)));
    IocConfig config = ConfigFile.read(requireNonNull(configFile));
    if (words.size() < 2) {
      dump(config, boards, out);
    } else {
      String name = words.get(1).toUpperCase(Locale.ROOT).replace(':', '_');
      access(config, boards.get(0), name, words.size() == 3 ? words.get(2) : null, out);
    }
  }

  private void access(
      IocConfig config, BoardType type, String name, @Nullable String text, PrintWriter out)
      throws IOException {
    Field field = named(Field.of(type), name).orElse(null);
    Register register =
        field != null
            ? field.register()
            : named(Register.of(type), name).orElseThrow(() -> unknown(type, name));
    if (text != null && (field == null || !(field.isSetting() || field == Field.RESET))) {
      throw new RefusedException(
          name
              + (field == null
                  ? " is a whole register: write its fields by name"
                  : " is read-only"));
    }
    if (text != null && field != null) {
      out.println(describe(field, write(config, type, field, parse(field, text))));
      return;
    }
    try (VmeBus bus = config.crate().openBus()) {
      Registers registers = Board.of(type, bus, config.crate().board(type).address()).readAll();
      out.println(
          field == null
              ? "0x%08X".formatted(registers.word(register))
              : describe(field, registers));
    }
  }

  private Registers write(IocConfig config, BoardType type, Field field, int value)
      throws IOException {
    try (BoardLocks locks = lock.acquire(config, List.of(type));
        Crate crate = new Crate(config.crate())) {
      RecoveryJournal journal = locks.openJournal(null);
      crate.useJournal(journal);
      Registers after = crate.writeOnce(type, field, value);
      if (!journal.entry().pending().isEmpty()) {
        requireNonNull(spec)
            .commandLine()
            .getErr()
            .println(
                "mbfb: an IOC was killed while it had changed the boards; the next one puts the other settings back");
      }
      return after;
    }
  }

  /** A board that does not answer does not keep the other from being shown. */
  private static void dump(IocConfig config, List<BoardType> boards, PrintWriter out)
      throws IOException {
    List<String> failures = new ArrayList<>();
    try (VmeBus bus = config.crate().openBus()) {
      for (BoardType type : boards) {
        try {
          dump(Board.of(type, bus, config.crate().board(type).address()), out);
        } catch (IOException e) {
          failures.add(type + ": " + e.getMessage());
        }
      }
    }
    if (!failures.isEmpty()) {
      throw new IOException(String.join("; ", failures));
    }
  }

  private static void dump(Board board, PrintWriter out) throws IOException {
    Registers registers = board.readAll();
    out.printf("%s at 0x%08X%n", board.type(), board.address().base());
    for (Register register : Register.of(board.type())) {
      String start = "0x%03X  0x%08X".formatted(register.offset(), registers.word(register));
      for (Field field : Field.of(board.type())) {
        if (field.register() == register) {
          out.printf("  %-17s  %-14s %s%n", start, field, describe(field, registers));
          start = "";
        }
      }
    }
  }

  private static String describe(Field field, Registers registers) {
    int value = registers.get(field);
    return switch (field) {
      case IDENTITY, FIRMWARE, STOP_ADDR, LAST_ADDR -> "%d (0x%X)".formatted(value, value);
      default ->
          field.labels().isEmpty()
              ? Integer.toString(value)
              : value + " (" + field.labels().get(value) + ")";
    };
  }

  /**
   * Parses a label, a decimal number or a hexadecimal one with 0x. A leading zero does not make it
   * octal.
   */
  private static int parse(Field field, String text) throws RefusedException {
    int label =
        field.labels().stream()
            .map(word -> word.toLowerCase(Locale.ROOT))
            .toList()
            .indexOf(text.toLowerCase(Locale.ROOT));
    try {
      return label >= 0
          ? label
          : field.check(
              (double) (text.matches("[-+]?0[xX].*") ? Long.decode(text) : Long.parseLong(text)));
    } catch (NumberFormatException e) {
      String labels =
          field.labels().isEmpty() ? "" : " or one of: " + String.join(", ", field.labels());
      throw new RefusedException(field + " \"" + text + "\" is not a whole number" + labels);
    }
  }

  private BoardType board(String word) {
    return named(List.of(BoardType.values()), word.toUpperCase(Locale.ROOT))
        .orElseThrow(() -> mistake("the board is adc or dac, not " + word));
  }

  private RuntimeException unknown(BoardType type, String name) {
    List<String> names =
        Stream.concat(Field.of(type).stream(), Register.of(type).stream()).map(Enum::name).toList();
    return mistake("the " + type + " has no " + name + Problems.suggestion(name, names));
  }

  private static <E extends Enum<E>> Optional<E> named(List<E> candidates, String name) {
    return candidates.stream().filter(candidate -> candidate.name().equals(name)).findFirst();
  }
}
