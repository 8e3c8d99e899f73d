package mbfb.db.value;

/** How bad an alarm is. The codes are those of the SEVR field and of Channel Access. */
public enum Severity {
  NO_ALARM,
  MINOR,
  MAJOR,
  INVALID;

  @SuppressWarnings("EnumOrdinal") // The order is fixed by the protocol.
  public int code() {
    return ordinal();
  }
}
