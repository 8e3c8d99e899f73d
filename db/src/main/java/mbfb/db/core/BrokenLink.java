package mbfb.db.core;

import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/**
 * Stands for a link that a lenient load could not parse. Like a disconnected one, it always fails.
 */
final class BrokenLink extends PvLink {
  BrokenLink(Field field, String text) {
    super(PvAddress.verbatim(text, field));
  }

  @Override
  public State state() {
    return State.DISCONNECTED;
  }

  @Override
  Value read(DbRecord owner) throws ValueException {
    throw new ValueException("the link is not valid");
  }

  @Override
  public String toString() {
    return address.name();
  }
}
