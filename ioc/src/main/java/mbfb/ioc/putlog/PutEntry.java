package mbfb.ioc.putlog;

import static java.util.Objects.requireNonNull;

import mbfb.db.core.Channel;
import mbfb.db.core.Client;
import mbfb.db.load.AccessRules.Rights;
import mbfb.db.value.Elements;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * What the log needs to know about one put, from before the put until its outcome. It can then be
 * begun again, so that logging a number allocates nothing. One thread at a time may use it.
 */
public final class PutEntry {
  /** So much of an array is logged. The entry keeps no more, and so holds no large array. */
  static final int MAX_ELEMENTS = 16;

  private final Reading old = new Reading();
  private final Value requested = new Value();
  private PutLog log = PutLog.OFF;
  private @Nullable Client client;
  private @Nullable Channel channel;
  private boolean logsSuccess;
  private int oldLength;
  private int requestedLength;

  /** Call this before the put, because it reads the old value. */
  public void begin(PutLog log, Client client, Channel channel, Rights rights, Value value) {
    this.log = log;
    logsSuccess = log.isOn() && rights == Rights.LOGGED_WRITE;
    if (log.isOn()) {
      this.client = client;
      this.channel = channel;
      channel.read(old);
      oldLength = shorten(old.value());
      requestedLength = shorten(requested.set(value));
    }
  }

  /** Says that the put is stored or queued. It may still fail later. */
  public void accepted() {
    if (logsSuccess) {
      log.add(this, null);
    }
  }

  /** Says that the put was refused, or has failed. */
  public void refused(String reason) {
    if (log.isOn()) {
      log.add(this, reason);
    }
  }

  Client client() {
    return requireNonNull(client);
  }

  String pv() {
    return requireNonNull(channel).toString();
  }

  Value old() {
    return old.value();
  }

  int oldLength() {
    return oldLength;
  }

  Value requested() {
    return requested;
  }

  int requestedLength() {
    return requestedLength;
  }

  /** Cuts an array short, and returns the length that the value had. */
  private static int shorten(Value value) {
    Elements elements = value.elements();
    if (elements == null) {
      return 1;
    }
    value.set(elements.first(MAX_ELEMENTS).compact());
    return elements.length();
  }
}
