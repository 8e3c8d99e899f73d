package mbfb.db.core;

import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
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
  abstract String toText(Value value) throws ValueException;

  /** Converts at most {@code limit} elements of a value that {@link #read} returned. */
  abstract Elements toElements(Value value, DataType type, int limit) throws ValueException;

  abstract void write(DbRecord owner, Value value) throws ValueException;

  @Override
  public String toString() {
    return address.toString();
  }
}
