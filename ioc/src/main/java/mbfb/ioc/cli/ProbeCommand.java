package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import mbfb.db.load.LoadException;
import mbfb.driver.Board;
import mbfb.driver.BoardAddress;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.crate.CrateSetup;
import mbfb.ioc.config.ConfigFile;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "probe",
    description = "Identify the configured boards and diagnose the set-up. Writes nothing.")
final class ProbeCommand extends Subcommand {
  @Option(
      names = "--config",
      required = true,
      paramLabel = "FILE",
      description = "The crate's TOML file.")
  @Nullable Path configFile;

  @Override
  void run(PrintWriter out) throws IOException, LoadException {
    List<String> ramProblems = new ArrayList<>();
    CrateSetup setup =
        ConfigFile.readForDiagnosis(
                requireNonNull(configFile),
                (place, problem) -> ramProblems.add(place + ": " + problem))
            .crate();
    ramProblems.forEach(problem -> out.println("PROBLEM: " + problem));
    int problems = ramProblems.size();
    out.println("Bus: " + setup.bridge());
    try (VmeBus bus = setup.openBus()) {
      for (BoardType type : BoardType.values()) {
        BoardAddress address = setup.board(type).address();
        out.printf(
            "%s: slot %d, SW3 %d, base 0x%08X%n",
            type, address.slot(), address.sw3(), address.base());
        try {
          describe(Board.of(type, bus, address), out);
        } catch (IOException e) {
          out.println("  PROBLEM: " + e.getMessage());
          problems++;
        }
      }
    }
    if (problems > 0) {
      throw new IOException(
          "the probe found " + problems + (problems == 1 ? " problem" : " problems"));
    }
    if (!setup.firmware().commissioned()) {
      out.println("Next, 'mbfb commission' finds out how this firmware behaves.");
    }
  }

  private static void describe(Board board, PrintWriter out) throws IOException {
    Registers registers;
    try {
      registers = board.readAll();
    } catch (BusException e) {
      throw new BoardException(
          e.getMessage() + "; check the crate's power, slot and sw3, and that SW2 is off", e);
    }
    out.printf(
        "  identity 0x%03X, firmware %04X%n",
        registers.get(Field.IDENTITY), registers.get(Field.FIRMWARE));
    out.println("  " + registers.describeState());
    out.println(
        registers.isSet(Field.CLOCK_LOCK)
            ? "  clock locked"
            : "  WARNING: no clock lock; check the RF input");
    if (board.type() == BoardType.DAC && registers.isSet(Field.FIFO_OVERFLOW)) {
      out.println("  WARNING: FIFO overflow; check ADC:DELAY, and start the boards again");
    }
    int last = registers.get(Field.LAST_ADDR);
    out.println(
        RamLayout.isWholeTurns(last)
            ? "  buffer of " + RamLayout.turns(last) + " turns"
            : "  WARNING: the last address 0x%05X is not whole turns".formatted(last));
    if (board.address().ramOffset().isEmpty()) {
      out.println("  RAM not probed: there is no ram_offset; 'mbfb commission --scan' finds it");
    } else {
      probeRam(board, registers, out);
    }
  }

  /**
   * Reads only the two ends of the RAM, because an access that finds nothing can crash some
   * controllers.
   */
  private static void probeRam(Board board, Registers registers, PrintWriter out)
      throws IOException {
    int count = Register.SPACE / Integer.BYTES;
    int[] image = new int[RamLayout.WORDS];
    String advice = "; check ram_offset, and that the SW3 switch leaves room for it";
    try {
      board.readRam(0, image, 0, count);
      board.readRam(image.length - count, image, image.length - count, count);
    } catch (BusException e) {
      throw new BoardException("the RAM does not answer: " + e.getMessage() + advice, e);
    }
    if (image[Register.FIRMWARE.offset() / Integer.BYTES] == registers.word(Register.FIRMWARE)) {
      throw new BoardException("the registers repeat where the RAM should be" + advice);
    }
    long start = board.address().used().end() - RamLayout.BYTES;
    boolean allOnes =
        Arrays.stream(image, 0, count).allMatch(word -> word == -1)
            || Arrays.stream(image, image.length - count, image.length)
                .allMatch(word -> word == -1);
    out.println(
        allOnes
            ? "  WARNING: an end of the RAM reads all ones, which may be no answer" + advice
            : "  RAM answers at 0x%08X".formatted(start));
  }
}
