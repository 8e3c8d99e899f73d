package mbfb.db.core;

import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * The INP of an Async Soft Channel. It processes a passive target, waits for all that follows from
 * that, and keeps the value that the target has then.
 */
final class AsyncInputLink extends PvLink {
  private final Channel target;
  private final Reading reading = new Reading();

  AsyncInputLink(PvAddress address, Channel target) {
    super(address);
    this.target = target;
    target.read(reading);
  }

  @Override
  public State state() {
    return State.LOCAL;
  }

  @Override
  public long time(long fallback) {
    return reading.time();
  }

  @Override
  public boolean requestValue(DbRecord owner) {
    owner.set(DbCommon.PACT, true);
    PutCallback callback =
        new PutCallback() {
          @Override
          protected void completed(@Nullable String failure) {
            target.read(reading);
            owner.engine.later(owner::resume);
          }
        };
    owner.engine.nested(() -> callback.start(target, null));
    return true;
  }

  @Override
  Value read(DbRecord owner) {
    address.inheritAlarm(owner, reading.status(), reading.severity());
    return reading.value();
  }

  @Override
  String toText(Value value) throws ValueException {
    return target.toText(value);
  }

  @Override
  public String toString() {
    return address.name() + " " + address.maximizeSeverity();
  }
}
