package mbfb.db.core;

import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.NumberFormatter;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/** A link to a PV, in this database or reached as a client. */
abstract class PvLink extends Link {
  final PvAddress address;

  PvLink(PvAddress address) {
    this.address = address;
  }

  /** Reads the target's value in its own type, and lets {@code owner} inherit its alarm. */
  abstract Value read(DbRecord owner) throws ValueException;

  /** Formats the first element of a value that {@link #read} returned. */
  String toText(Value value) throws ValueException {
    return value.toText(NumberFormatter.DEFAULT_PRECISION);
  }

  /** Converts at most {@code limit} elements of a value that {@link #read} returned. */
  Elements toElements(Value value, DataType type, int limit) throws ValueException {
    return value.toElements(type, limit, NumberFormatter.DEFAULT_PRECISION);
  }

  void write(DbRecord owner, Value value) throws ValueException {
    throw new ValueException("this link cannot be written");
  }

  @Override
  public String toString() {
    return address.toString();
  }
}
