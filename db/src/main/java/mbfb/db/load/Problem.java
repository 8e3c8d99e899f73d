package mbfb.db.load;

import mbfb.db.value.ByteText;

/** A fault in an input file. The message is Unicode and may quote the file. */
public record Problem(Location location, String message) {
  /** Returns {@code file:line: message} as one line that is safe to print on a terminal. */
  @Override
  public String toString() {
    Location row = location.row();
    String text = location + ": " + message + (row == null ? "" : " (loaded by " + row + ")");
    return ByteText.toPrintable(ByteText.fromUnicode(text));
  }
}
