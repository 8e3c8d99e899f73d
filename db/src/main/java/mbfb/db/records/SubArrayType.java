package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.LONG;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.ULONG;

import java.util.List;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EventMask;
import mbfb.db.value.Metadata;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** subArray: NELM elements of another array, from INDX. */
final class SubArrayType extends StandardType {
  private final ArrayValue array = include(new ArrayValue(schema, "MALM", LONG));
  private final Field input = schema.inputLink("INP");
  private final Field count = schema.initially(1, schema.number("NELM", ULONG, PROCESSES));
  private final Field start = schema.number("INDX", ULONG, PROCESSES);

  SubArrayType() {
    super("subArray");
    schema.number("BUSY", SHORT, READ_ONLY);
  }

  @Override
  protected List<String> deviceNames() {
    return List.of("Soft Channel");
  }

  @Override
  protected void prepare(DbRecord record) throws ValueException {
    super.prepare(record);
    record.set(count, Math.min(record.getBits(count), record.getBits(array.capacity)));
  }

  @Override
  protected void initialize(DbRecord record) {
    Elements constant = Links.constantElements(record, input, typeOf(record, value()), end(record));
    if (constant != null) {
      cut(record, constant);
      record.set(UDF, false);
    }
  }

  @Override
  protected void process(DbRecord record) {
    long capacity = record.getBits(array.capacity);
    record.set(count, Math.min(record.getBits(count), capacity));
    record.set(start, Math.min(record.getBits(start), capacity - 1));
    Elements source = read(record);
    if (source != null) {
      cut(record, source);
    }
    record.set(PACT, true);
    record.stampTime();
    record.set(UDF, source == null || !record.is(array.length));
    Alarms.raiseIfUndefined(record);
    int alarmMask = Alarms.commit(record);
    postLength(record);
    record.post(value(), alarmMask | EventMask.CHANGE);
    record.finish();
  }

  /** Reads the source array. If INP is empty, the source is whatever was last put to VAL. */
  private @Nullable Elements read(DbRecord record) {
    DataType type = typeOf(record, value());
    if (record.link(input).isConstant()) {
      Elements constant = Links.constantElements(record, input, type, end(record));
      return constant != null ? constant : record.getElements(value());
    }
    Elements source = Links.fetchElements(record, input, type, end(record));
    if (source != null) {
      record.offerDeviceTime(record.link(input).time(record.time()));
    }
    return source;
  }

  private int end(DbRecord record) {
    return (int)
        Math.min(record.getBits(start) + record.getBits(count), record.getBits(array.capacity));
  }

  private void cut(DbRecord record, Elements source) {
    int first = (int) Math.min(record.getBits(start), source.length());
    array.store(
        record, source.slice(first, 1, Math.min(source.length() - first, record.getInt(count))));
  }

  @Override
  protected Elements elementsOf(DbRecord record, Field field) {
    Elements elements = record.getElements(field);
    return record.is(UDF) ? elements.first(0) : elements;
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    super.describe(record, field, metadata);
    double capacity = record.getDouble(array.capacity);
    if (field == start) {
      ArrayValue.showRange(metadata, 0, capacity - 1);
    } else if (field == count) {
      metadata.display.set(0, capacity);
      metadata.control.set(1, capacity);
    }
  }
}
