package mbfb.db.core;

import static mbfb.db.core.DbCommon.NSEV;
import static mbfb.db.core.DbCommon.NSTA;
import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.PROC;
import static mbfb.db.core.DbCommon.PUTF;
import static mbfb.db.core.DbCommon.RPRO;

import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** A database link: it reads, writes and processes its target at once. */
final class LocalLink extends PvLink {
  private final Channel target;
  private boolean describing;

  LocalLink(PvAddress address, Channel target) {
    super(address);
    this.target = target;
  }

  @Override
  public State state() {
    return State.LOCAL;
  }

  @Override
  public int capacity() {
    return target.capacity();
  }

  @Override
  public boolean holdsCharacters() {
    return target.type().isByte();
  }

  @Override
  public long time(long fallback) {
    return target.record.time();
  }

  /**
   * Guards against endless recursion: a calc record's input reports the metadata of its source,
   * whose own link may lead back here.
   */
  @Override
  public @Nullable Metadata describe() {
    if (describing) {
      return null;
    }
    describing = true;
    try {
      Metadata metadata = new Metadata();
      target.record.engine.nested(() -> target.describe(metadata));
      return metadata;
    } finally {
      describing = false;
    }
  }

  @Override
  public void forward(DbRecord owner) {
    if (target.record.isPassive()) {
      processTarget(owner);
    }
  }

  @Override
  Value read(DbRecord owner) throws ValueException {
    if (address.mode() == PvAddress.Mode.PP && target.record.isPassive()) {
      processTarget(owner);
      target.record.requireSuccess();
    }
    Reading reading = new Reading();
    target.read(reading);
    if (owner != target.record) {
      address.inheritAlarm(owner, reading.status(), reading.severity());
    }
    return reading.value();
  }

  @Override
  String toText(Value value) throws ValueException {
    return target.toText(value);
  }

  @Override
  Elements toElements(Value value, DataType type, int limit) throws ValueException {
    return target.toElements(value, type, limit);
  }

  @Override
  void write(DbRecord owner, Value value) throws ValueException {
    if (target.field.isLink()) {
      throw new ValueException("a link field takes puts only over Channel Access");
    }
    try {
      boolean isString = value.type() == DataType.STRING && value.elements() == null;
      boolean cut = isString && !target.field.is(Field.Trait.LONG_STRING);
      Value stored = cut ? Value.of(Links.shortString(value.toString())) : value;
      target.store(stored, stored);
    } finally {
      address.inheritAlarm(target.record, owner.getInt(NSTA), owner.getInt(NSEV));
    }
    boolean processes =
        target.field == PROC || (address.mode() == PvAddress.Mode.PP && target.record.isPassive());
    if (processes) {
      processTarget(owner);
    }
    target.endPut();
    if (processes) {
      target.record.requireSuccess();
    }
  }

  /**
   * Processes the target. The link's owner is marked as busy meanwhile, so that a loop of links
   * ends when it comes back to the owner.
   */
  private void processTarget(DbRecord owner) {
    DbRecord record = target.record;
    boolean ownerWasActive = owner.is(PACT);
    boolean ownerWasInChain = owner.inChain;
    owner.set(PACT, true);
    owner.inChain = true;
    PutCallback.extend(owner, record);
    if (!record.is(PACT)) {
      record.set(PUTF, owner.is(PUTF));
    } else if (owner.is(PUTF) && !record.inChain) {
      record.set(PUTF, false);
      record.set(RPRO, true);
    }
    try {
      record.engine.nested(record::process);
    } finally {
      owner.set(PACT, ownerWasActive);
      owner.inChain = ownerWasInChain;
    }
  }
}
