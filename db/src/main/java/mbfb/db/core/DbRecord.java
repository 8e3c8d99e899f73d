package mbfb.db.core;

import static mbfb.db.core.DbCommon.AMSG;
import static mbfb.db.core.DbCommon.DISA;
import static mbfb.db.core.DbCommon.DISV;
import static mbfb.db.core.DbCommon.FLNK;
import static mbfb.db.core.DbCommon.LCNT;
import static mbfb.db.core.DbCommon.NAME;
import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.PUTF;
import static mbfb.db.core.DbCommon.RPRO;
import static mbfb.db.core.DbCommon.SCAN;
import static mbfb.db.core.DbCommon.SDIS;
import static mbfb.db.core.DbCommon.SEVR;
import static mbfb.db.core.DbCommon.STAT;
import static mbfb.db.core.DbCommon.TPRO;
import static mbfb.db.core.DbCommon.TSE;
import static mbfb.db.core.DbCommon.TSEL;

import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Elements;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.EventMask;
import mbfb.db.value.Severity;
import mbfb.db.value.ValueException;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * One record: the values of its fields, its monitors, and the steps of processing that all record
 * types share. The caller of any method must hold the database lock.
 */
public final class DbRecord {
  private static final Logger LOG = LogManager.getLogger(DbRecord.class);

  /** A busy record ignores this many requests to process before it raises a SCAN alarm. */
  private static final int MAX_MISSED_SCANS = 10;

  private static final int TIME_FROM_DEVICE = -2;

  final Engine engine;
  final Object[] objects;
  private final RecordType type;
  private final long[] numbers;
  private long time;
  private Map<String, String> infos = Map.of();
  private boolean reprocessQueued;
  private boolean failed;

  /**
   * Whether a CP link brought an update while the record was busy. This is kept apart from RPRO,
   * which holds back put-callbacks: a steady stream of updates would hold them back for ever.
   */
  private boolean updateWaiting;

  /**
   * Whether the record is in the middle of following one of its links, further up the call stack.
   */
  boolean inChain;

  @Nullable Subscription firstSubscription;
  @Nullable PutCallback callback;
  @Nullable Deque<PutCallback> waitingCallbacks;
  Scanner.@Nullable Entry scanEntry;

  DbRecord(Engine engine, RecordType type, String name) {
    this.engine = engine;
    this.type = type;
    this.numbers = type.schema().newNumbers();
    this.objects = type.schema().newObjects();
    objects[NAME.slot] = name;
  }

  public String name() {
    return getText(NAME);
  }

  public RecordType type() {
    return type;
  }

  public Engine engine() {
    return engine;
  }

  /** The record's {@code info} tags. */
  public Map<String, String> infos() {
    return Collections.unmodifiableMap(infos);
  }

  void putInfo(String name, String value) {
    if (infos.isEmpty()) {
      infos = new LinkedHashMap<>(2);
    }
    infos.put(name, value);
  }

  /**
   * Returns a numeric field's {@linkplain DataType bits}. For an integer field they are its value.
   */
  public long getBits(Field field) {
    return numbers[field.slot];
  }

  /** Returns the value of an integer or menu field. */
  public int getInt(Field field) {
    return (int) numbers[field.slot];
  }

  /** Returns whether an integer or menu field is not 0. */
  public boolean is(Field field) {
    return numbers[field.slot] != 0;
  }

  public double getDouble(Field field) {
    return field.type().toDouble(numbers[field.slot]);
  }

  public String getText(Field field) {
    return (String) objects[field.slot];
  }

  public Elements getElements(Field field) {
    return (Elements) objects[field.slot];
  }

  public Link link(Field field) {
    return (Link) objects[field.slot];
  }

  public void setBits(Field field, long bits) {
    numbers[field.slot] = bits;
  }

  public void set(Field field, long number) {
    numbers[field.slot] = field.type().fromLong(number);
  }

  public void set(Field field, double number) {
    numbers[field.slot] = field.type().fromDouble(number);
  }

  public void set(Field field, boolean flag) {
    numbers[field.slot] = flag ? 1 : 0;
  }

  /** Stores as much of the text as the field holds. */
  public void set(Field field, String text) {
    objects[field.slot] = text.substring(0, Math.min(text.length(), textSize(field) - 1));
  }

  public void set(Field field, Elements elements) {
    objects[field.slot] = elements;
  }

  /** Returns the size in bytes of a text or link field, including the terminating NUL. */
  int textSize(Field field) {
    return field.is(Field.Trait.LONG_STRING) ? type.longStringSize(this) : field.size();
  }

  /** Copies one numeric field to another. */
  public void copy(Field from, Field to) {
    numbers[to.slot] = to.type().cast(from.type(), numbers[from.slot]);
  }

  /**
   * Posts an event to the monitors on {@code field} whose masks match. A null field stands for all
   * fields of the record.
   */
  public void post(@Nullable Field field, int mask) {
    for (Subscription s = firstSubscription; s != null; s = s.next) {
      s.offer(field, mask);
    }
  }

  /** Posts a numeric field if it differs from the field {@code last}, and then copies it there. */
  public void postIfChanged(Field field, Field last, int mask) {
    if (differ(field, last)) {
      post(field, mask);
      copy(field, last);
    }
  }

  /** Returns whether two numeric fields of the same type differ. NaN differs from everything. */
  public boolean differ(Field one, Field other) {
    return one.type().isFloatingPoint()
        ? getDouble(one) != getDouble(other)
        : getBits(one) != getBits(other);
  }

  /** The {@linkplain EpicsTime time stamp}. */
  public long time() {
    return time;
  }

  /** Whether TSE leaves the time stamp to the device. */
  public boolean takesDeviceTime() {
    return getInt(TSE) == TIME_FROM_DEVICE && link(TSEL).isConstant();
  }

  /** Takes a time stamp from the device, if TSE asks for that. */
  public void offerDeviceTime(long deviceTime) {
    if (takesDeviceTime()) {
      time = deviceTime;
    }
  }

  /** Sets the time stamp as TSEL and TSE ask. */
  public void stampTime() {
    if (link(TSEL) instanceof PvLink source && source.address.wantsTime()) {
      time = source.time(time);
      return;
    }
    Links.fetch(this, TSEL, TSE);
    if (!is(TSE)) {
      time = EpicsTime.now();
    }
  }

  public boolean isPassive() {
    return !is(SCAN);
  }

  /** Processes the record unless it is busy or disabled, as Base's {@code dbProcess} does. */
  public void process() {
    failed = false;
    if (is(PACT)) {
      countMissedScan();
      return;
    }
    set(LCNT, 0);
    Links.fetch(this, SDIS, DISA);
    if (getBits(DISA) == getBits(DISV)) {
      set(RPRO, false);
      set(PUTF, false);
      Alarms.showDisabled(this);
      PutCallback.recordFinished(this);
      return;
    }
    if (is(TPRO)) {
      LOG.info("Processing {}", name());
    }
    type.process(this);
  }

  /**
   * Notes that the device's read or write failed, so that the put or link that caused the
   * processing fails too.
   */
  public void markFailed() {
    failed = true;
  }

  /**
   * Throws if the latest {@link #process} failed before it returned. An asynchronous failure is not
   * seen here.
   */
  void requireSuccess() throws ValueException {
    if (failed) {
      failed = false;
      String message = getText(AMSG);
      throw new ValueException("processing failed" + (message.isEmpty() ? "" : ": " + message));
    }
  }

  /** Continues asynchronous processing. */
  public void resume() {
    type.process(this);
  }

  /** Ends processing: follows the forward link, then {@linkplain #release releases} the record. */
  public void finish() {
    link(FLNK).forward(this);
    release();
  }

  /**
   * Ends processing without following the forward link. It clears PACT and completes put-callbacks.
   */
  public void release() {
    if (is(RPRO)) {
      set(RPRO, false);
      reprocessQueued = true;
      engine.later(this::reprocess);
    }
    set(PUTF, false);
    set(PACT, false);
    PutCallback.recordFinished(this);
    if (updateWaiting) {
      updateWaiting = false;
      engine.later(this::processForUpdate);
    }
  }

  /** Whether VAL holds a put that arrived while the record was busy and is not yet processed. */
  public boolean hasUnprocessedPut() {
    return is(RPRO) || reprocessQueued;
  }

  /** Makes the put-callback that waits for this record, if any, fail. */
  public void failCallback(String reason) {
    if (callback != null) {
      callback.fail(reason);
    }
  }

  /** Processes the record after a put. A busy record is processed again when it has finished. */
  void processForPut() {
    if (is(PACT)) {
      failed = false;
      set(RPRO, true);
    } else {
      set(PUTF, true);
      process();
    }
  }

  /**
   * Processes the record after an update of a CP or CPP link. As after a put, this record and those
   * that its links process are processed again if they are busy now, so the last update is never
   * lost.
   */
  void processForUpdate() {
    if (is(PACT)) {
      updateWaiting = true;
    } else {
      set(PUTF, true);
    }
    process();
  }

  private void reprocess() {
    reprocessQueued = false;
    if (is(PACT)) {
      set(RPRO, true);
    } else {
      process();
    }
  }

  private void countMissedScan() {
    if (getInt(STAT) == AlarmStatus.SCAN.code()) {
      return;
    }
    int missed = getInt(LCNT);
    set(LCNT, missed + 1L);
    if (missed >= MAX_MISSED_SCANS && getInt(SEVR) < Severity.INVALID.code()) {
      Alarms.raise(this, AlarmStatus.SCAN, Severity.INVALID, "Async in progress");
      post(type.value(), Alarms.commit(this) | EventMask.CHANGE);
    }
  }

  @Override
  public String toString() {
    return name();
  }
}
