package mbfb.db.core;

import org.jspecify.annotations.Nullable;

/** Finds the parts of a channel's name. Nothing here takes the lock. */
final class ChannelNames {
  private ChannelNames() {}

  static @Nullable DbRecord recordOf(Engine engine, String name) {
    int dot = name.indexOf('.');
    return engine.find(dot < 0 ? name : name.substring(0, dot));
  }

  /** A name without a field stands for VAL. */
  static @Nullable Field fieldOf(DbRecord record, String name) {
    int start = name.indexOf('.') + 1;
    int end = endOfFieldName(name);
    return start == 0 || start == end
        ? record.type().value()
        : record.type().schema().find(name.substring(start, end));
  }

  static int endOfFieldName(String name) {
    int end = name.indexOf('.') + 1;
    if (end == 0) {
      return name.length();
    }
    while (end < name.length()
        && (Character.isLetterOrDigit(name.charAt(end)) || name.charAt(end) == '_')) {
      end++;
    }
    return end;
  }
}
