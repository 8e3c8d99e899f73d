package mbfb.db.value;

/** Whether a put processes its record. */
public enum Processing {
  /** As a put to that field usually does: VAL, for example, processes a passive record. */
  PASSIVE,
  ALWAYS,
  NEVER
}
