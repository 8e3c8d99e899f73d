package mbfb.db.core;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.UCHAR;

import java.util.List;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Severity;

/** The fields that every record has, which Base declares in {@code dbCommon}. */
public final class DbCommon {
  static final Schema SCHEMA = new Schema();

  public static final Field NAME = SCHEMA.text("NAME", 61, READ_ONLY);
  public static final Field DESC = SCHEMA.text("DESC", 41);
  public static final Field RTYP = SCHEMA.text("RTYP", 40);
  static final Field ASG = SCHEMA.text("ASG", 29);
  static final Field VERS = SCHEMA.initially("none specified", SCHEMA.text("VERS", 40));
  public static final Field SCAN = SCHEMA.menu("SCAN", Menus.SCAN);
  static final Field PINI =
      SCHEMA.menu("PINI", List.of("NO", "YES", "RUN", "RUNNING", "PAUSE", "PAUSED"));
  static final Field PHAS = SCHEMA.number("PHAS", SHORT);
  static final Field EVNT = SCHEMA.text("EVNT", 40);
  static final Field PRIO = SCHEMA.menu("PRIO", List.of("LOW", "MEDIUM", "HIGH"));
  static final Field TSE = SCHEMA.number("TSE", SHORT);
  static final Field TSEL = SCHEMA.inputLink("TSEL");
  public static final Field DTYP = SCHEMA.menu("DTYP", List.of());
  static final Field DISV = SCHEMA.initially(1, SCHEMA.number("DISV", SHORT));
  static final Field DISA = SCHEMA.number("DISA", SHORT);
  static final Field SDIS = SCHEMA.inputLink("SDIS");
  static final Field DISS = SCHEMA.menu("DISS", Menus.SEVERITY);
  static final Field DISP = SCHEMA.number("DISP", UCHAR);
  static final Field PROC = SCHEMA.number("PROC", UCHAR, PROCESSES);
  static final Field STAT =
      SCHEMA.initially(AlarmStatus.UDF.code(), SCHEMA.menu("STAT", Menus.ALARM_STATUS, READ_ONLY));
  static final Field SEVR = SCHEMA.menu("SEVR", Menus.SEVERITY, READ_ONLY);
  static final Field AMSG = SCHEMA.text("AMSG", 40, READ_ONLY);
  static final Field NSTA = SCHEMA.menu("NSTA", Menus.ALARM_STATUS, READ_ONLY);
  static final Field NSEV = SCHEMA.menu("NSEV", Menus.SEVERITY, READ_ONLY);
  static final Field NAMSG = SCHEMA.text("NAMSG", 40, READ_ONLY);
  static final Field ACKS = SCHEMA.menu("ACKS", Menus.SEVERITY, READ_ONLY);
  static final Field ACKT = SCHEMA.initially(1, SCHEMA.menu("ACKT", Menus.NO_YES, READ_ONLY));
  static final Field LCNT = SCHEMA.number("LCNT", UCHAR, READ_ONLY);
  public static final Field PACT = SCHEMA.number("PACT", UCHAR, READ_ONLY);
  static final Field PUTF = SCHEMA.number("PUTF", UCHAR, READ_ONLY);
  static final Field RPRO = SCHEMA.number("RPRO", UCHAR, READ_ONLY);
  static final Field TPRO = SCHEMA.number("TPRO", UCHAR);
  public static final Field UDF = SCHEMA.initially(1, SCHEMA.number("UDF", UCHAR, PROCESSES));
  static final Field UDFS =
      SCHEMA.initially(Severity.INVALID.code(), SCHEMA.menu("UDFS", Menus.SEVERITY));
  static final Field FLNK = SCHEMA.forwardLink("FLNK");

  static {
    SCHEMA.number("UTAG", DataType.UINT64, READ_ONLY);
  }

  private DbCommon() {}
}
