package mbfb.db.core;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import mbfb.db.core.Field.Kind;
import mbfb.db.core.PvAddress.Mode;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Metadata;
import mbfb.db.value.NumberFormatter;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** A Channel Access link: it reads the last value that arrived, and writes in the background. */
final class RemoteLink extends PvLink implements RemoteChannels.Listener {
  /**
   * At most this many writes wait to be sent. After that, a new write replaces the last one in the
   * queue.
   */
  private static final int MAX_UNSENT = 64;

  private final DbRecord owner;
  private final Field field;
  private final Metadata metadata = new Metadata();
  private final Deque<Value> unsent = new ArrayDeque<>(1);
  private RemoteChannels.@Nullable Connection connection;
  private @Nullable Reading latest;
  private DataType type = DataType.DOUBLE;

  /** The PV's element count, or 0 while it is disconnected. */
  private int capacity;

  private boolean writable;

  /** The outcome of the latest put-callback. */
  private @Nullable CompletableFuture<Boolean> awaited;

  RemoteLink(PvAddress address, DbRecord owner, Field field) {
    super(address);
    this.owner = owner;
    this.field = field;
  }

  void open() {
    String name = address.name();
    connection = owner.engine.channelsFor(name).open(name, field.kind() == Kind.INPUT_LINK, this);
  }

  void close() {
    failAwaited();
    if (connection != null) {
      connection.close();
      connection = null;
    }
  }

  @Override
  public State state() {
    return capacity > 0 ? State.CONNECTED : State.DISCONNECTED;
  }

  @Override
  public int capacity() {
    return capacity;
  }

  @Override
  public boolean holdsCharacters() {
    return capacity > 0 && type.isByte();
  }

  @Override
  public long time(long fallback) {
    return latest == null ? fallback : latest.time();
  }

  @Override
  public @Nullable Metadata describe() {
    return capacity > 0 ? metadata : null;
  }

  /** A forward link over Channel Access works only if it names the PROC field, as in a C IOC. */
  @Override
  public void forward(DbRecord source) {
    if (address.name().endsWith(".PROC") && writable) {
      send(new Value().set(type, type.fromLong(1)));
    }
  }

  @Override
  Value read(DbRecord reader) throws ValueException {
    if (latest == null) {
      throw new ValueException(
          address.name() + (capacity > 0 ? " cannot be read" : " is not connected"));
    }
    address.inheritAlarm(reader, latest.status(), latest.severity());
    return latest.value();
  }

  @Override
  String toText(Value value) throws ValueException {
    if (type == DataType.ENUM && value.toLong() < metadata.labels.size()) {
      return metadata.labels.get((int) value.toLong());
    }
    return value.toText(NumberFormatter.DEFAULT_PRECISION);
  }

  @Override
  Elements toElements(Value value, DataType target, int limit) throws ValueException {
    Value source =
        type == DataType.ENUM && target == DataType.STRING ? Value.of(toText(value)) : value;
    return source.toElements(target, limit, NumberFormatter.DEFAULT_PRECISION);
  }

  @Override
  void write(DbRecord writer, Value value) throws ValueException {
    send(toSend(value));
  }

  /** Starts a put-callback. It also ends, as a failure, if the link is disconnected or replaced. */
  CompletableFuture<Boolean> writeWithCallback(Value value) throws ValueException {
    Value sent = toSend(value);
    CompletableFuture<Boolean> succeeded = new CompletableFuture<>();
    awaited = succeeded;
    owner.engine.later(
        () -> {
          if (connection != null) {
            connection.put(sent, succeeded::complete);
          }
        });
    return succeeded;
  }

  private void failAwaited() {
    if (awaited != null) {
      awaited.complete(false);
    }
  }

  private Value toSend(Value value) throws ValueException {
    if (!writable) {
      throw new ValueException(address.name() + " is not connected, or not writable");
    }
    DataType sent =
        type == DataType.ENUM && value.type() == DataType.STRING ? DataType.STRING : type;
    return Value.of(value.toElements(sent, capacity, NumberFormatter.DEFAULT_PRECISION));
  }

  private void send(Value value) {
    if (unsent.size() < MAX_UNSENT) {
      owner.engine.later(this::sendOldest);
    } else {
      unsent.removeLast();
    }
    unsent.add(value);
  }

  private void sendOldest() {
    Value value = unsent.remove();
    if (connection != null) {
      connection.put(value);
    }
  }

  @Override
  public void connected(DataType newType, int newCapacity, boolean nowWritable) {
    whileOpen(
        () -> {
          type = newType;
          capacity = Math.max(1, newCapacity);
          writable = nowWritable;
          owner.type().linkStateChanged(owner, field);
        });
  }

  @Override
  public void described(Metadata newMetadata) {
    whileOpen(() -> metadata.set(newMetadata));
  }

  @Override
  public void updated(Reading reading) {
    whileOpen(
        () -> {
          latest = new Reading();
          latest.set(reading);
          processOwnerIfAsked();
        });
  }

  @Override
  public void unreadable() {
    whileOpen(
        () -> {
          latest = null;
          processOwnerIfAsked();
        });
  }

  @Override
  public void disconnected() {
    whileOpen(
        () -> {
          capacity = 0;
          writable = false;
          latest = null;
          failAwaited();
          owner.type().linkStateChanged(owner, field);
          processOwnerIfAsked();
        });
  }

  private void processOwnerIfAsked() {
    if (address.mode() == Mode.CP || (address.mode() == Mode.CPP && owner.isPassive())) {
      owner.processForUpdate();
    }
  }

  private void whileOpen(Runnable action) {
    owner.engine.locked(
        () -> {
          if (connection != null) {
            action.run();
          }
        });
  }
}
