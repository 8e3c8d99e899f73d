package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import mbfb.driver.BoardAddress;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.bus.BusException;

/**
 * Finds a board's RAM by reading alone. The RAM is the place that changes when the board records,
 * changes only up to the last address, and then stands still. The places are read only while the
 * board is stopped, because a RAM may give anything while it records.
 */
final class RamSearch {
  /** The search overwrites this many turns, at a place that is not known until afterwards. */
  private static final int TURNS = 61;

  private static final int RING_WORDS = TURNS * RamLayout.WORDS_PER_TURN;

  /** This is long enough for the FIR to fill, whichever way its taps are ordered. */
  private static final int RUN_TURNS = 600;

  /** The second filter gives other kicks, in case the RAM already held those of the first. */
  private static final List<Integer> TAPS = List.of(20_000, -13_000);

  private final Bench bench;
  private final Report report;
  private final RamBackup backup;
  private final BoardType type;
  private final BoardAddress address;
  private final boolean scan;

  RamSearch(Bench bench, Report report, RamBackup backup, BoardType type, boolean scan) {
    this.backup = backup;
    this.bench = bench;
    this.report = report;
    this.type = type;
    this.scan = scan;
    address = bench.board(type).address();
  }

  /** Settles the board's RAM offset, and has the lease save what the experiments will overwrite. */
  void run() throws IOException {
    if (type == DAC) {
      report.require(Point.LINK);
    }
    List<Long> places = places();
    // This marks the RAM as overwritten in the journal, before the board first records.
    bench.lease().saveRam(type, 0, 0);
    // An abort in the middle would lose the words that the search overwrites, so it is one task.
    Place found = bench.call(() -> search(places));
    report.settle(
        Point.ramOffset(type),
        Point.offset(found.offset()),
        "This place changes up to the last address when the board records, and then stands still."
            + (places.size() > 1 ? " %d places were read.".formatted(places.size()) : ""));
    if (!wasRecording()) {
      int[] words = bench.ram(type).read(0, Bench.LONG_TURNS * RamLayout.WORDS_PER_TURN);
      backup.note(type, found.offset(), words);
      backup.save();
      bench.lease().saveRam(type, 0, backup.original(type, found.offset()));
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Place(long offset, int[] words) {}

  /** Returns the offsets to try, beginning with the configured one. */
  private List<Long> places() throws BoardException {
    Set<Long> places = new LinkedHashSet<>();
    address.ramOffset().ifPresent(places::add);
    long room = address.decoded().size();
    for (long offset = RamLayout.BYTES; scan && offset < room; offset += RamLayout.BYTES) {
      places.add(offset);
    }
    if (room <= RamLayout.BYTES) {
      throw new BoardException(
          "SW3 = %d leaves the slot no room for the RAM. Set the switch and sw3 to 4 or less."
              .formatted(address.sw3()));
    }
    if (places.isEmpty()) {
      throw new BoardException(
          "No ram_offset is configured. Give --scan, if this controller survives bus errors.");
    }
    return List.copyOf(places);
  }

  private Place search(List<Long> offsets) throws IOException {
    List<Place> originals = new ArrayList<>();
    for (long offset : offsets) {
      Optional<int[]> words = read(offset);
      if (words.isPresent() && !mirrorsRegisters(words.get())) {
        originals.add(new Place(offset, words.get()));
        backup.note(type, offset, words.get());
      }
    }
    backup.save();
    for (int round = 0; round < TAPS.size() && !originals.isEmpty(); round++) {
      record(TAPS.get(round));
      List<Place> changed = new ArrayList<>();
      for (Place original : originals) {
        if (hasRecorded(original)) {
          changed.add(original);
        }
      }
      if (!changed.isEmpty()) {
        Place found = oneRam(changed);
        bench.board(type).locateRam(found.offset());
        bench.lease().saveRam(type, 0, backup.original(type, found.offset()));
        return found;
      }
    }
    throw new BoardException(
        "Of %d places read, %d gave a bus error or the registers, and none showed the recording. %s"
            .formatted(
                offsets.size(),
                offsets.size() - originals.size(),
                scan
                    ? "Connect a signal or noise to the ADC's input. If there is one, lower SW3 and"
                        + " sw3 to give the slot more room."
                    : "Correct ram_offset or give --scan, and connect a signal or noise to the"
                        + " ADC's input."));
  }

  /** Only the board whose RAM is sought records. The ADC does so even if the link is dead. */
  private void record(int tap) throws IOException {
    bench.setFilter(new int[] {tap}, Bench.HIGH_IIR_GAIN, 7);
    bench.setTurns(TURNS, TURNS);
    try {
      if (type == ADC) {
        bench.trigger(Commute.PASS_AND_RECORD, Commute.PASS);
      } else {
        bench.start(Commute.PASS, Commute.RECORD);
      }
      bench.awaitTurns(type, RUN_TURNS);
    } finally {
      bench.stop();
    }
  }

  private boolean hasRecorded(Place original) throws IOException {
    int[] before = original.words();
    int[] after = read(original.offset()).orElse(before);
    return !Arrays.equals(before, after)
        && Arrays.equals(before, RING_WORDS, before.length, after, RING_WORDS, after.length)
        && read(original.offset()).filter(again -> Arrays.equals(again, after)).isPresent();
  }

  /** A board that ignores some address lines shows its RAM several times, and any copy will do. */
  private Place oneRam(List<Place> changed) throws IOException {
    Place first = changed.get(0);
    int[] words = read(first.offset()).orElse(null);
    for (Place other : changed) {
      if (!Arrays.equals(words, read(other.offset()).orElse(null))) {
        throw new BoardException(
            "Both 0x%X and 0x%X change when the board records. Try each as ram_offset, without --scan."
                .formatted(first.offset(), other.offset()));
      }
    }
    return first;
  }

  /** A mirror's stop address also changes when the board records, and then stands still. */
  private boolean mirrorsRegisters(int[] words) throws IOException {
    return words[Register.FIRMWARE.offset() / Integer.BYTES]
        == bench.board(type).read(Register.FIRMWARE);
  }

  /** Reads the ring and the turn after it, or nothing if the place gives a bus error. */
  private Optional<int[]> read(long offset) throws IOException {
    int[] words = new int[RING_WORDS + RamLayout.WORDS_PER_TURN];
    try {
      for (int at = 0; at < words.length; at += RamLayout.WORDS_PER_TURN) {
        long from = address.base() + offset + (long) at * Integer.BYTES;
        bench.bus().read(from, words, at, RamLayout.WORDS_PER_TURN);
      }
      return Optional.of(words);
    } catch (BusException e) {
      bench.board(type).checkIdentity(); // A lost bridge must not pass for an empty place.
      return Optional.empty();
    }
  }

  /** A board that was recording overwrites its RAM anyway as soon as it is restored. */
  private boolean wasRecording() {
    Registers found = bench.lease().found(type);
    return found.isSetToRecord() && found.isSet(Field.DVALID);
  }
}
