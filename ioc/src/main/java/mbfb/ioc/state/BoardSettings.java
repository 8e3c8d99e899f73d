package mbfb.ioc.state;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.db.value.ValueText;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Crate;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** The boards' part of the saved settings, under the names of their PVs. */
public final class BoardSettings {
  private static final Logger LOG = LogManager.getLogger(BoardSettings.class);
  private static final String FILTER = "FIR";

  private final Crate crate;
  private final String prefix;
  private final boolean simulatedHere;
  private final Map<BoardType, BoardMemory> memories = new EnumMap<>(BoardType.class);
  private final Map<BoardType, String> failures = new ConcurrentHashMap<>();

  /** With {@code simulatedHere}, the crate lives in this process and so is new at each start. */
  public BoardSettings(Crate crate, String prefix, boolean simulatedHere) {
    this.crate = crate;
    this.prefix = prefix;
    this.simulatedHere = simulatedHere;
  }

  /** Every name that a board's setting can be saved under. */
  Set<String> names() {
    return Stream.of(BoardType.values())
        .flatMap(type -> BoardMemory.settingsOf(type).stream().map(field -> nameOf(type, field)))
        .collect(Collectors.toSet());
  }

  boolean isFactorySetting(String name) {
    return BoardMemory.PHASES.stream().anyMatch(field -> nameOf(BoardType.ADC, field).equals(name));
  }

  void requireIdle() throws RefusedException {
    String procedure = crate.procedure();
    if (procedure != null) {
      throw new RefusedException("busy: " + procedure + " is running");
    }
  }

  /** Whether putting this saved name would start or stop a board. */
  boolean startsOrStops(String name) {
    return Stream.of(BoardType.values())
        .anyMatch(
            type ->
                Stream.concat(BoardMemory.STARTERS.stream(), Stream.of(Field.FPDP_RESET))
                    .anyMatch(field -> nameOf(type, field).equals(name)));
  }

  /** Whether an OUT link writes a board's registers or RAM, which no autosave tag may replay. */
  static boolean writesToBoard(String link) {
    String[] words = link.strip().split("\\s+", -1);
    return words.length == 2
        && words[0].matches("@\\s*(ADC|DAC)")
        && Stream.concat(
                Stream.of(Field.values()).map(Field::name), Stream.of(FILTER, "TURNS", "RING:LOAD"))
            .anyMatch(words[1]::equals);
  }

  /**
   * Starts to follow the boards, once the crate is open. Returns the saved values that are unfit.
   */
  List<String> start(Map<String, Value> saved, Runnable whenOwed) {
    List<String> unfit = new ArrayList<>();
    Map<BoardType, Map<Field, Integer>> byBoard = new EnumMap<>(BoardType.class);
    for (BoardType type : BoardType.values()) {
      byBoard.put(type, decode(type, saved, unfit));
    }
    if (simulatedHere) {
      BoardRestore.resumeSimulation(crate, byBoard, unfit);
    }
    byBoard.forEach(
        (type, fields) -> {
          BoardMemory memory = new BoardMemory(type, fields);
          memories.put(type, memory);
          crate.board(type).addObserver(memory);
          crate
              .board(type)
              .addListener(
                  status -> {
                    memory.follow(status);
                    if (memory.isOwed() && !failures.containsKey(type)) {
                      whenOwed.run();
                    }
                  });
        });
    return unfit;
  }

  /** Gives boards that are fresh from reset their settings. Returns what stands in the way. */
  Collection<String> restoreOwed() {
    memories.forEach(
        (type, memory) -> {
          try {
            if (memory.isOwed()) {
              crate.runAlone(
                  "restoring the settings",
                  () ->
                      crate.run(
                          (adc, dac) ->
                              BoardRestore.giveBack(type == BoardType.ADC ? adc : dac, memory)));
            }
            failures.remove(type);
          } catch (IOException e) {
            String failure = "cannot give the " + type + " its saved settings: " + e.getMessage();
            if (failures.put(type, failure) == null) {
              LOG.error(failure);
            }
          }
        });
    return List.copyOf(failures.values());
  }

  /** Replaces the boards' entries with what is remembered now. */
  void update(Map<String, Value> settings) {
    memories.forEach(
        (type, memory) -> {
          Map<Field, Integer> fields = memory.remembered();
          for (Field field : BoardMemory.settingsOf(type)) {
            Integer number = fields.get(field);
            if (number == null) {
              settings.remove(nameOf(type, field));
            } else if (field == Field.FIR_C00) {
              settings.put(
                  nameOf(type, field),
                  Value.of(
                      Elements.of(
                          Field.TAPS.stream()
                              .mapToInt(tap -> fields.getOrDefault(tap, 0))
                              .toArray())));
            } else if (!Field.TAPS.contains(field)) {
              settings.put(nameOf(type, field), Value.of((long) number));
            }
          }
        });
  }

  private Map<Field, Integer> decode(BoardType type, Map<String, Value> saved, List<String> unfit) {
    Map<Field, Integer> fields = new EnumMap<>(Field.class);
    Set<String> names =
        BoardMemory.settingsOf(type).stream()
            .map(field -> nameOf(type, field))
            .filter(saved::containsKey)
            .collect(Collectors.toSet());
    for (String name : names) {
      Value value = requireNonNull(saved.get(name));
      List<Field> parts =
          BoardMemory.settingsOf(type).stream()
              .filter(field -> nameOf(type, field).equals(name))
              .toList();
      try {
        fields.putAll(decode(parts, value));
      } catch (ValueException | RefusedException e) {
        unfit.add(
            "cannot restore "
                + name
                + " to "
                + ValueText.format(value, Field.TAPS.size())
                + ": "
                + e.getMessage());
      }
    }
    return fields;
  }

  private static Map<Field, Integer> decode(List<Field> parts, Value value)
      throws ValueException, RefusedException {
    if (value.length() != parts.size() || value.type() == DataType.STRING) {
      throw new ValueException(
          "it takes " + parts.size() + (parts.size() == 1 ? " number" : " numbers"));
    }
    double[] numbers = value.toElements(DataType.DOUBLE, parts.size(), 0).toDoubles();
    Map<Field, Integer> fields = new EnumMap<>(Field.class);
    for (int i = 0; i < numbers.length; i++) {
      fields.put(parts.get(i), parts.get(i).check(numbers[i]));
    }
    return fields;
  }

  private String nameOf(BoardType type, Field field) {
    return prefix + type + ":" + (Field.TAPS.contains(field) ? FILTER : field.name());
  }
}
