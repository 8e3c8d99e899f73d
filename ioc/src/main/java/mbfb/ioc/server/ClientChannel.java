package mbfb.ioc.server;

import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import mbfb.db.core.Acknowledgements;
import mbfb.db.core.Channel;
import mbfb.db.core.Client;
import mbfb.db.load.AccessRules.Rights;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Metadata;
import mbfb.db.value.Processing;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.putlog.PutEntry;
import org.jspecify.annotations.Nullable;

/**
 * One client's access to one field. Every read and put is checked against the rights that the
 * client has at that moment, and puts and refusals go to the put log.
 *
 * <p>Use it on its {@linkplain ClientSession session's} thread. A refused or failed request throws
 * a {@link ValueException} whose reason is for the client. Reading or writing a number allocates
 * nothing. Cancel its monitors before closing it.
 */
public final class ClientChannel implements AutoCloseable {
  /** The reason for a refused read. */
  public static final String NO_READ_ACCESS = "no read access";

  private final ClientSession session;
  private final ServedDatabase served;
  private final Client client;
  private final Channel target;
  private Rights rights;
  private int rightsVersion;
  private boolean closed;

  ClientChannel(ClientSession session, Channel target) {
    this.session = session;
    this.target = target;
    served = session.served();
    client = session.client();
    rightsVersion = served.rightsVersion();
    rights = served.rightsOf(client, target);
  }

  /** The record's own name, even if the channel was opened by an alias. */
  public String recordName() {
    return target.recordName();
  }

  public String recordTypeName() {
    return target.recordTypeName();
  }

  /** The type of the values that are read, after the filters. */
  public DataType type() {
    return target.type();
  }

  /** The most elements that a read can give, after the filters. */
  public int capacity() {
    return target.capacity();
  }

  public boolean isLink() {
    return target.isLink();
  }

  /** Whether the field is the record's VAL. */
  public boolean isValueField() {
    return target.isValueField();
  }

  /** The value of one of the record's {@code info} tags, or null. */
  public @Nullable String info(String name) {
    return target.info(name);
  }

  public boolean canRead() {
    return rights().canRead();
  }

  public boolean canWrite() {
    return rights().canWrite();
  }

  /** Why the client may not write, or null if it may. */
  public @Nullable String whyNotWritable() {
    if (canWrite()) {
      return null;
    }
    if (served.isReadOnly()) {
      return served.clients().description() + " is read-only";
    }
    return target.isWritable() ? "no write access" : "the field is read-only";
  }

  /** Reads the value with its alarm and time stamp. */
  public void read(Reading out) throws ValueException {
    if (!canRead()) {
      throw new ValueException(NO_READ_ACCESS);
    }
    target.read(out);
  }

  /** Reads units, limits and labels. They are empty for a client that may not read. */
  public void describe(Metadata out) {
    if (canRead()) {
      target.describe(out);
    } else {
      out.clear();
    }
  }

  /** The record's ACKS, or 0 for a client that may not read. */
  public int unacknowledgedSeverity() {
    return canRead() ? Acknowledgements.unacknowledgedSeverity(target) : 0;
  }

  /** The record's ACKT, or 0 for a client that may not read. */
  public int transientAcknowledgement() {
    return canRead() ? Acknowledgements.transients(target) : 0;
  }

  /**
   * Converts a scalar that was read from this channel to the {@linkplain DataType bits} of a type.
   */
  public long toBits(Value scalar, DataType type) throws ValueException {
    return target.toBits(scalar, type);
  }

  /** Converts a value that was read from this channel to text, by its precision or label. */
  public String toText(Value value) throws ValueException {
    return target.toText(value);
  }

  /** Converts at most {@code limit} elements of a value that was read from this channel. */
  public Elements toElements(Value value, DataType type, int limit) throws ValueException {
    return target.toElements(value, type, limit);
  }

  /** Stores a value and processes the record, without waiting for the processing to end. */
  public void put(Value value) throws ValueException {
    put(value, Processing.PASSIVE);
  }

  /** Stores a value, unless it is null, and processes the record as asked. */
  public void put(@Nullable Value value, Processing processing) throws ValueException {
    PutEntry entry = session.putEntry();
    beginLogEntry(entry, target, value);
    try {
      requireWritable();
      target.put(value, processing);
    } catch (ValueException e) {
      entry.refused(e.reason());
      throw e;
    }
    entry.accepted();
  }

  /** Refuses, and logs, a put that would be refused before it is stored. It changes nothing. */
  public void check(@Nullable Value value) throws ValueException {
    try {
      requireWritable();
      target.check(value);
    } catch (ValueException e) {
      throw new ValueException(refuse(value, e.reason()));
    }
  }

  /**
   * Starts a put-callback. {@link PendingPut} does the same without allocating.
   *
   * @return why the put failed, if it did. It can be completed under the database lock.
   */
  public CompletableFuture<Optional<String>> putWithCallback(Value value) {
    CompletableFuture<Optional<String>> outcome = new CompletableFuture<>();
    PendingPut put =
        new PendingPut() {
          @Override
          protected void completedLater() {
            outcome.complete(Optional.ofNullable(failure()));
          }
        };
    if (put.start(this, value)) {
      outcome.complete(Optional.ofNullable(put.failure()));
    }
    return outcome;
  }

  /** Acknowledges the record's alarms up to a severity. It is logged as a put to ACKS. */
  public void acknowledge(Value severity) throws ValueException {
    writeAcknowledgement(false, severity);
  }

  /** Sets whether alarms that have gone again need acknowledging. It is logged as a put to ACKT. */
  public void setTransientAcknowledgement(Value required) throws ValueException {
    writeAcknowledgement(true, required);
  }

  /**
   * Logs a put that the protocol itself refuses, such as text that is no number.
   *
   * @return the reason to give the client. Having no right to write goes before {@code reason}.
   */
  public String refuse(@Nullable Value value, String reason) {
    String given = Objects.requireNonNullElse(whyNotWritable(), reason);
    PutEntry entry = session.putEntry();
    beginLogEntry(entry, target, value);
    entry.refused(given);
    return given;
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      session.channelClosed();
    }
  }

  /** The record and field, without filters. */
  @Override
  public String toString() {
    return target.toString();
  }

  Channel target() {
    return target;
  }

  /**
   * Call this before the put, because it reads the old value. A put without a value is logged as
   * one to PROC.
   */
  void beginLogEntry(PutEntry entry, Channel written, @Nullable Value value) {
    if (value == null) {
      entry.begin(served.putLog(), client, written.processField(), rights(), Value.of(1));
    } else {
      entry.begin(served.putLog(), client, written, rights(), value);
    }
  }

  private void requireWritable() throws ValueException {
    String denial = whyNotWritable();
    if (denial != null) {
      throw new ValueException(denial);
    }
  }

  private void writeAcknowledgement(boolean transients, Value value) throws ValueException {
    PutEntry entry = session.putEntry();
    beginLogEntry(entry, Acknowledgements.field(target, transients), value);
    try {
      requireWritable();
      if (transients) {
        Acknowledgements.setTransients(target, (int) value.toLong());
      } else {
        Acknowledgements.acknowledge(target, (int) value.toLong());
      }
    } catch (ValueException e) {
      entry.refused(e.reason());
      throw e;
    }
    entry.accepted();
  }

  /** The version is read first, so a change during the look-up causes another look-up. */
  private Rights rights() {
    int version = served.rightsVersion();
    if (version != rightsVersion) {
      rightsVersion = version;
      rights = served.rightsOf(client, target);
    }
    return rights;
  }
}
