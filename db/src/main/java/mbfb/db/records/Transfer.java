package mbfb.db.records;

/** How a read or write through a link or device went. */
enum Transfer {
  /** VAL was read, or the output written. */
  DONE,
  /** RVAL was read, and is still to be converted. */
  RAW,
  /** Nothing was read that would make VAL defined, or the write failed. */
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
