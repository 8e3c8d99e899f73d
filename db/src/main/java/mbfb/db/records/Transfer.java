package mbfb.db.records;

/** How a read or write through a link or device went. */
enum Transfer {
  /** VAL was read, or the output written. */
  DONE,
  /** RVAL was read, and is still to be converted. */
  RAW,
  /** Nothing failed, but no value was read either, so UDF stays as it is. */
  NOTHING,
  FAILED,
  /** The record stays busy, and is resumed later. */
  PENDING;

  static Transfer doneIf(boolean succeeded) {
    return succeeded ? DONE : FAILED;
  }

  static Transfer rawIf(boolean succeeded) {
    return succeeded ? RAW : FAILED;
  }
}
