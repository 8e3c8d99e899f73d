package mbfb.db.value;

/** Why a record is in alarm. The codes are those of the STAT field and of Channel Access. */
public enum AlarmStatus {
  NO_ALARM,
  READ,
  WRITE,
  HIHI,
  HIGH,
  LOLO,
  LOW,
  STATE,
  COS,
  COMM,
  TIMEOUT,
  HWLIMIT,
  CALC,
  SCAN,
  LINK,
  SOFT,
  BAD_SUB,
  UDF,
  DISABLE,
  SIMM,
  READ_ACCESS,
  WRITE_ACCESS;

  @SuppressWarnings("EnumOrdinal") // The order is fixed by the protocol.
  public int code() {
    return ordinal();
  }
}
