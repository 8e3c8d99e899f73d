package mbfb.ioc.server.pva;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import mbfb.db.value.DataType;

/** Adds the fields of one member to a layout, in the structures that QSRV2 gives them. */
final class NormativeType {
  private static final Map<Shape, Layout> OF_RECORDS = new ConcurrentHashMap<>();

  private final LayoutBuilder builder;
  private final String path;
  private final int member;

  /** The fields go into the structure at {@code path}. */
  NormativeType(LayoutBuilder builder, String path, int member) {
    this.builder = builder;
    this.path = path;
    this.member = member;
  }

  /** Returns the layout of a channel to one field of a record. */
  static Layout layoutOf(Shape shape) {
    return OF_RECORDS.computeIfAbsent(
        shape,
        key -> {
          LayoutBuilder builder = new LayoutBuilder();
          new NormativeType(builder, "", 0).addAll(key);
          return builder.build(List.of(key), false);
        });
  }

  /** Makes the structure an NTScalar, NTScalarArray or NTEnum. */
  void addAll(Shape shape) {
    if (shape.isEnum()) {
      builder.structure(path, "epics:nt/NTEnum:1.0");
      structure("value", "enum_t");
      field("value.index", PvType.INT, Source.ENUM_INDEX);
      field("value.choices", PvType.STRING.array(), Source.CHOICES);
      addAlarmAndTime();
      field("display.description", PvType.STRING, Source.DESCRIPTION);
      return;
    }
    boolean array = shape.kind() == Shape.Kind.ARRAY;
    builder.structure(path, array ? "epics:nt/NTScalarArray:1.0" : "epics:nt/NTScalar:1.0");
    field("value", shape.valueType(), Source.VALUE);
    addAlarmAndTime();
    if (shape.isText()) {
      addTexts(shape);
    } else {
      addDisplay(shape);
      addLimits(shape);
    }
  }

  void addAlarmAndTime() {
    structure("alarm", "alarm_t");
    field("alarm.severity", PvType.INT, Source.SEVERITY);
    field("alarm.status", PvType.INT, Source.STATUS);
    field("alarm.message", PvType.STRING, Source.MESSAGE);
    structure("timeStamp", "time_t");
    field("timeStamp.secondsPastEpoch", PvType.of(DataType.INT64), Source.SECONDS);
    field("timeStamp.nanoseconds", PvType.INT, Source.NANOSECONDS);
    field("timeStamp.userTag", PvType.INT, Source.USER_TAG);
  }

  private void addTexts(Shape shape) {
    field("display.description", PvType.STRING, Source.DESCRIPTION);
    field("display.units", PvType.STRING, sentIf(shape.properties().units(), Source.UNITS));
  }

  private void addDisplay(Shape shape) {
    PvType limit = PvType.of(shape.type());
    boolean display = shape.properties().display();
    field("display.limitLow", limit, sentIf(display, Source.DISPLAY_LOW));
    field("display.limitHigh", limit, sentIf(display, Source.DISPLAY_HIGH));
    addTexts(shape);
    field(
        "display.precision",
        PvType.INT,
        sentIf(shape.properties().precision() && shape.type().isFloatingPoint(), Source.PRECISION));
    structure("display.form", "enum_t");
    if (shape.form() < 0) {
      field("display.form.index", PvType.INT, Source.NOTHING);
    } else {
      builder.constant(
          LayoutBuilder.join(path, "display.form.index"),
          PvType.INT,
          member,
          out -> out.writeIntLE(shape.form()));
    }
    builder.constant(
        LayoutBuilder.join(path, "display.form.choices"),
        PvType.STRING.array(),
        member,
        out -> Output.strings(out, Shape.FORMS));
  }

  private void addLimits(Shape shape) {
    PvType limit = PvType.of(shape.type());
    boolean control = shape.properties().control();
    boolean alarm = shape.properties().alarm();
    field("control.limitLow", limit, sentIf(control, Source.CONTROL_LOW));
    field("control.limitHigh", limit, sentIf(control, Source.CONTROL_HIGH));
    field("control.minStep", limit, Source.NOTHING);
    field("valueAlarm.active", PvType.of(PvType.BOOLEAN), Source.NOTHING);
    field("valueAlarm.lowAlarmLimit", limit, sentIf(alarm, Source.ALARM_LOW));
    field("valueAlarm.lowWarningLimit", limit, sentIf(alarm, Source.WARNING_LOW));
    field("valueAlarm.highWarningLimit", limit, sentIf(alarm, Source.WARNING_HIGH));
    field("valueAlarm.highAlarmLimit", limit, sentIf(alarm, Source.ALARM_HIGH));
    for (String level : List.of("lowAlarm", "lowWarning", "highWarning", "highAlarm")) {
      field("valueAlarm." + level + "Severity", PvType.INT, Source.NOTHING);
    }
    field("valueAlarm.hysteresis", PvType.of(DataType.DOUBLE), Source.NOTHING);
  }

  private static Source sentIf(boolean sent, Source source) {
    return sent ? source : Source.NOTHING;
  }

  private void structure(String name, String id) {
    builder.structure(LayoutBuilder.join(path, name), id);
  }

  private void field(String name, PvType type, Source source) {
    builder.field(LayoutBuilder.join(path, name), type, source, member);
  }
}
