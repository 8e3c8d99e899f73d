package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.value.DataType.ENUM;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.ULONG;
import static mbfb.db.value.DataType.USHORT;

import java.util.Map;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;

/**
 * The base of mbbo and mbboDirect, which write either VAL itself or RVAL, in which it is a field of
 * bits.
 */
abstract class MultiBitOutType extends OutputType {
  final Field val;
  final RawWord word;
  final BitField bits;
  private final InvalidOutput invalid;

  MultiBitOutType(
      String name, DataType type, Map<String, DeviceSupport> devices, Field.Trait... rawTraits) {
    super(name, true, devices);
    val = schema.number("VAL", type, PROCESSES);
    word = new RawWord(schema, val, true, rawTraits);
    bits = new BitField(schema, word, type == ENUM ? USHORT : SHORT);
    invalid = new InvalidOutput(schema, schema.number("IVOV", type == ENUM ? USHORT : type));
  }

  @Override
  final Transfer computeValue(DbRecord record) {
    if (!fetchDesiredValue(record)
        || Alarms.raiseIfUndefined(record, val.type() == ENUM ? "" : "UDFS")) {
      return Transfer.NOTHING;
    }
    followValue(record);
    return Transfer.DONE;
  }

  @Override
  final boolean writesWhenInvalid(DbRecord record) {
    return invalid.apply(record, val, this::followValue);
  }

  @Override
  final Transfer transferSoft(DbRecord record, boolean raw) {
    Value unsigned = new Value().set(ULONG, ULONG.fromLong(record.getBits(val)));
    return sendUnchecked(record, raw ? bits.maskedValue(record) : unsigned);
  }

  @Override
  final Transfer transferSimulated(DbRecord record, boolean raw) {
    return Transfer.doneIf(Links.send(record, simulation.link, raw ? word.raw : val));
  }
}
