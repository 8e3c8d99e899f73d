package mbfb.ioc.config;

import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BiConsumer;
import mbfb.db.load.LoadException;
import mbfb.db.load.Location;
import mbfb.db.load.Problems;
import mbfb.db.load.TextFile;
import mbfb.driver.BoardAddress;
import mbfb.driver.Firmware;
import mbfb.driver.Machine;
import mbfb.driver.SampleFormat;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.MmapBridge;
import mbfb.driver.crate.BoardLocks;
import mbfb.driver.crate.BoardSetup;
import mbfb.driver.crate.CrateSetup;
import org.tomlj.Toml;
import org.tomlj.TomlParseResult;

/** Reads and writes the configuration file. */
public final class ConfigFile {
  static final int VERSION = 1;
  private static final int MAX_CHARACTERS = 64 * 1024;

  private ConfigFile() {}

  /**
   * Reads a file.
   *
   * @throws LoadException with every mistake in it, each with its line
   */
  public static IocConfig read(Path file) throws LoadException {
    Problems problems = new Problems();
    return read(file, problems, problems::add);
  }

  /**
   * Reads a file as {@link #read} does, except that a RAM that does not fit its slot is not an
   * error. It is reported to {@code onRamProblem} and left out, so that the boards can still be
   * probed.
   */
  public static IocConfig readForDiagnosis(Path file, BiConsumer<Location, String> onRamProblem)
      throws LoadException {
    return read(file, new Problems(), onRamProblem);
  }

  /**
   * Returns the text of a configuration file for a simulated crate, which must be mapped from the
   * start of its file.
   */
  public static String format(CrateSetup crate) {
    MmapBridge bridge = (MmapBridge) crate.bridge();
    return """
        version = %d
        prefix = "%s"
        simulated = true

        [bus]
        type = "mmap"
        device = "%s"
        base = 0x%08X
        byte_order = "%s"
        %s%s"""
        .formatted(
            VERSION,
            Prefix.DEFAULT,
            Toml.tomlEscape(bridge.device().toAbsolutePath().toString()),
            bridge.base(),
            bridge.order().equals(ByteOrder.BIG_ENDIAN) ? "big" : "little",
            format("adc", crate.adc().address()),
            format("dac", crate.dac().address()));
  }

  private static String format(String name, BoardAddress board) {
    return "\n[%s]\nslot = %d\nsw3 = %d\nram_offset = 0x%X\n"
        .formatted(name, board.slot(), board.sw3(), board.ramOffset().orElseThrow());
  }

  private static IocConfig read(
      Path file, Problems problems, BiConsumer<Location, String> onRamProblem)
      throws LoadException {
    Section top = new Section(file, problems, parse(file, problems));
    if (top.number("version", 1, Long.MAX_VALUE).orElse(VERSION) > VERSION) {
      top.problem("version", "this file is for a later release of mbfb");
      problems.throwIfAny();
    }
    top.require("bus", "adc", "dac");
    String prefix = top.text("prefix").orElse(Prefix.DEFAULT);
    Prefix.problem(prefix).ifPresent(problem -> top.problem("prefix", "prefix " + problem));
    Path lockDirectory = top.path("lock_dir").orElseGet(BoardLocks::defaultDirectory);
    boolean simulated = top.flag("simulated");
    boolean pva = top.flag("pva");
    Optional<Section> bus = top.section("bus");
    Optional<Bridge> bridge = bus.flatMap(BusSection::read);
    Optional<BoardSetup> adc = top.section("adc").flatMap(section -> board(section, onRamProblem));
    Optional<BoardSetup> dac = top.section("dac").flatMap(section -> board(section, onRamProblem));
    Firmware firmware = top.section("firmware").map(FirmwareSection::read).orElse(Firmware.DEFAULT);
    ConsoleConfig console =
        top.section("console").map(ConsoleConfig::read).orElse(ConsoleConfig.NONE);
    HistoryConfig history =
        top.section("history").map(HistoryConfig::read).orElse(HistoryConfig.DEFAULT);
    top.finish();
    problems.throwIfAny();

    CrateSetup crate =
        new CrateSetup(bridge.orElseThrow(), adc.orElseThrow(), dac.orElseThrow(), firmware);
    BoardAddress first = crate.adc().address();
    BoardAddress second = crate.dac().address();
    long lowest = Math.min(first.base(), second.base());
    if (first.slot() == second.slot()) {
      top.problem("dac", "the ADC and the DAC cannot both be in slot " + first.slot());
    } else if (first.decoded().overlaps(second.decoded())) {
      top.problem(
          "dac",
          "the DAC at %s overlaps the ADC at %s: give both the same sw3"
              .formatted(second.decoded(), first.decoded()));
    } else if (crate.bridge() instanceof MmapBridge mapping && mapping.base() > lowest) {
      bus.orElseThrow().problem("base", "base lies above the board at 0x%08X".formatted(lowest));
    }
    problems.throwIfAny();
    return new IocConfig(prefix, crate, lockDirectory, simulated, pva, console, history);
  }

  static TomlParseResult parse(Path file, Problems problems) throws LoadException {
    Location whole = new Location(file.toString(), 0);
    String text = "";
    try {
      text = TextFile.read(file);
    } catch (IOException e) {
      problems.add(whole, String.valueOf(e.getMessage()));
    }
    if (text.length() > MAX_CHARACTERS) {
      problems.add(whole, "is larger than the limit of 64 KiB");
    }
    problems.throwIfAny();
    TomlParseResult result = Toml.parse("");
    try {
      result = Toml.parse(text);
    } catch (StackOverflowError e) {
      problems.add(whole, "is nested too deeply");
    }
    // Only the first syntax error is reported, since later ones mostly follow from it.
    result.errors().stream()
        .limit(1)
        .forEach(
            error ->
                problems.add(
                    new Location(file.toString(), error.position().line()),
                    String.valueOf(error.getMessage())));
    problems.throwIfAny();
    return result;
  }

  private static Optional<BoardSetup> board(
      Section section, BiConsumer<Location, String> onRamProblem) {
    section.require("slot", "sw3");
    OptionalLong slot = section.number("slot", 1, BoardAddress.MAX_SLOT);
    OptionalLong sw3 = section.number("sw3", 0, BoardAddress.MAX_SW3);
    OptionalLong ramOffset = section.number("ram_offset", 0, BusSection.MAX_ADDRESS);
    SampleFormat format =
        new SampleFormat(
            section.isSecond("coding", "twos_complement", "offset_binary"),
            section.isSecond("sample_order", "high_byte_first", "low_byte_first"));
    int bunchOffset = (int) section.number("bunch_offset", 0, Machine.BUNCHES - 1).orElse(0);
    section.finish();
    if (slot.isEmpty() || sw3.isEmpty()) {
      return Optional.empty();
    }
    BoardAddress address =
        new BoardAddress((int) slot.getAsLong(), (int) sw3.getAsLong(), OptionalLong.empty());
    try {
      address = new BoardAddress(address.slot(), address.sw3(), ramOffset);
    } catch (IllegalArgumentException e) {
      onRamProblem.accept(section.location("ram_offset"), String.valueOf(e.getMessage()));
    }
    return Optional.of(new BoardSetup(address, format, bunchOffset));
  }
}
