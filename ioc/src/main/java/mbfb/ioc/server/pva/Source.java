package mbfb.ioc.server.pva;

/** Where a field of a served structure gets its data, and which changes mark it in an update. */
enum Source {
  VALUE(Update.VALUE),
  ENUM_INDEX(Update.VALUE),
  /** The value, after its type. */
  VARIANT(Update.VALUE),
  /** The numbers from 0 to the value's length. */
  INDICES(Update.VALUE),
  SEVERITY(Update.ALARM | Update.DENIED),
  STATUS(Update.ALARM | Update.DENIED),
  MESSAGE(Update.ALARM | Update.DENIED),
  SECONDS(Update.VALUE | Update.ALARM),
  NANOSECONDS(Update.VALUE | Update.ALARM),
  USER_TAG(Update.VALUE | Update.ALARM),
  CHOICES(Update.PROPERTY),
  DESCRIPTION(Update.PROPERTY),
  UNITS(Update.PROPERTY),
  PRECISION(Update.PROPERTY),
  DISPLAY_LOW(Update.PROPERTY),
  DISPLAY_HIGH(Update.PROPERTY),
  CONTROL_LOW(Update.PROPERTY),
  CONTROL_HIGH(Update.PROPERTY),
  ALARM_LOW(Update.PROPERTY),
  ALARM_HIGH(Update.PROPERTY),
  WARNING_LOW(Update.PROPERTY),
  WARNING_HIGH(Update.PROPERTY),
  CONSTANT(Update.CONSTANTS),
  QUEUE_SIZE(Update.START),
  /** A structure, or an array of them. */
  CHILDREN(0),
  /** A field that is never marked. Within an array of structures, it is sent as zero. */
  NOTHING(0);

  final int changes;

  Source(int changes) {
    this.changes = changes;
  }

  /** Whether a put to such a field is a put to the record. */
  boolean isValue() {
    return changes == Update.VALUE && this != INDICES;
  }
}
