package mbfb.db.load;

/** A fault in an input file. The message is Unicode and may quote the file. */
public record Problem(Location location, String message) {
  /** Returns {@code file:line: message} as one line that is safe to print on a terminal. */
  @Override
  public String toString() {
    Location row = location.row();
    return printable(location + ": " + message + (row == null ? "" : " (loaded by " + row + ")"));
  }

  private static String printable(String text) {
    StringBuilder out = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (Character.getType(c)) {
        case Character.CONTROL -> out.append(String.format("\\x%02x", (int) c));
        case Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR ->
            out.append(String.format("\\u%04x", (int) c));
        default -> out.append(c);
      }
    }
    return out.toString();
  }
}
