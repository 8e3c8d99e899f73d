package mbfb.db.core;

import java.util.Arrays;
import mbfb.db.core.Field.Kind;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;

/**
 * The parsed text of a link to a PV: {@code name [NPP|PP|CA|CP|CPP] [NMS|MS|MSI|MSS]}.
 *
 * @param wantsTime whether this is a TSEL link to a TIME field; {@code name} is then given without
 *     the {@code .TIME}
 */
record PvAddress(
    String name, Mode mode, MaximizeSeverity maximizeSeverity, Kind kind, boolean wantsTime) {
  /**
   * How the target is reached and processed. The order is the one in which Base searches the link's
   * text for these words.
   */
  enum Mode {
    NPP,
    CPP,
    PP,
    CA,
    CP
  }

  /**
   * How an alarm is passed across the link. The order is the one in which Base searches the link's
   * text for these words.
   */
  enum MaximizeSeverity {
    NMS,
    MSI,
    MSS,
    MS
  }

  static PvAddress parse(String text, Field field) {
    String[] parts = text.split("[ \t]", 2);
    String options = parts.length > 1 ? parts[1] : "";
    Mode mode = firstIn(options, Mode.values());
    MaximizeSeverity maximizeSeverity = firstIn(options, MaximizeSeverity.values());
    if (field.kind() == Kind.FORWARD_LINK) {
      mode = mode == Mode.CA ? Mode.CA : Mode.NPP;
      maximizeSeverity = MaximizeSeverity.NMS;
    } else if (field.kind() == Kind.OUTPUT_LINK && mode == Mode.CPP) {
      mode = Mode.NPP;
    }
    int time = field == DbCommon.TSEL ? parts[0].indexOf(".TIME") : -1;
    String name = time < 0 ? parts[0] : parts[0].substring(0, time);
    return new PvAddress(name, mode, maximizeSeverity, field.kind(), time >= 0);
  }

  /** Returns the address of a link whose text names no PV, and so has no options. */
  static PvAddress verbatim(String text, Field field) {
    return new PvAddress(text, Mode.NPP, MaximizeSeverity.NMS, field.kind(), false);
  }

  private static <E extends Enum<E>> E firstIn(String options, E[] words) {
    return Arrays.stream(words)
        .filter(word -> options.contains(word.name()))
        .findFirst()
        .orElse(words[0]);
  }

  /** Whether the link acts as a Channel Access client even if its target is local. */
  boolean demandsChannelAccess() {
    return mode != Mode.NPP && mode != Mode.PP;
  }

  /**
   * Raises an alarm from the other end of the link in {@code receiver}, as far as the link's MS
   * option asks for that.
   */
  void inheritAlarm(DbRecord receiver, int status, int severity) {
    if (maximizeSeverity == MaximizeSeverity.MSS) {
      Alarms.raise(receiver, status, severity, "");
    } else if (maximizeSeverity == MaximizeSeverity.MS
        || (maximizeSeverity == MaximizeSeverity.MSI && severity >= Severity.INVALID.code())) {
      Alarms.raise(receiver, AlarmStatus.LINK.code(), severity, "");
    }
  }

  @Override
  public String toString() {
    if (kind == Kind.FORWARD_LINK) {
      return mode == Mode.CA ? name + " CA" : name;
    }
    return name + (wantsTime ? ".TIME " : " ") + mode + " " + maximizeSeverity;
  }
}
