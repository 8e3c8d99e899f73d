package mbfb.db.core;

import java.util.Arrays;
import mbfb.db.core.Field.Kind;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;

/**
 * The text of a link to a PV: {@code name [NPP|PP|CA|CP|CPP] [NMS|MS|MSI|MSS]}.
 *
 * @param wantsTime whether this is a TSEL that names a TIME field, which {@code name} then lacks
 */
record PvAddress(String name, Mode mode, Inherit inherit, Kind kind, boolean wantsTime) {
  /** How the target is reached and processed, in the order in which Base looks for the words. */
  enum Mode {
    NPP,
    CPP,
    PP,
    CA,
    CP
  }

  /** What an alarm does across the link, in the order in which Base looks for the words. */
  enum Inherit {
    NMS,
    MSI,
    MSS,
    MS
  }

  static PvAddress parse(String text, Field field) {
    String[] parts = text.split("[ \t]", 2);
    String options = parts.length > 1 ? parts[1] : "";
    Mode mode = firstIn(options, Mode.values());
    Inherit inherit = firstIn(options, Inherit.values());
    if (field.kind() == Kind.FORWARD_LINK) {
      mode = mode == Mode.CA ? Mode.CA : Mode.NPP;
      inherit = Inherit.NMS;
    } else if (field.kind() == Kind.OUTPUT_LINK && mode == Mode.CPP) {
      mode = Mode.NPP;
    }
    int time = field == Common.TSEL ? parts[0].indexOf(".TIME") : -1;
    String name = time < 0 ? parts[0] : parts[0].substring(0, time);
    return new PvAddress(name, mode, inherit, field.kind(), time >= 0);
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

  /** Raises in {@code heir} what the link passes on of an alarm. */
  void passOn(DbRecord heir, int status, int severity) {
    if (inherit == Inherit.MSS) {
      Alarms.raise(heir, status, severity, "");
    } else if (inherit == Inherit.MS
        || (inherit == Inherit.MSI && severity >= Severity.INVALID.code())) {
      Alarms.raise(heir, AlarmStatus.LINK.code(), severity, "");
    }
  }

  @Override
  public String toString() {
    if (kind == Kind.FORWARD_LINK) {
      return mode == Mode.CA ? name + " CA" : name;
    }
    return name + (wantsTime ? ".TIME " : " ") + mode + " " + inherit;
  }
}
