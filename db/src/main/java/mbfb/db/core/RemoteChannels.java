package mbfb.db.core;

import java.util.function.Consumer;
import mbfb.db.value.DataType;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;

/** The Channel Access client behind links to other IOCs. None of its methods may block. */
@FunctionalInterface
public interface RemoteChannels {
  /** A connection that does nothing, for a name that can never connect. */
  Connection NEVER_CONNECTED =
      new Connection() {
        @Override
        public void put(Value value) {}

        @Override
        public void put(Value value, Consumer<Boolean> onCompletion) {
          onCompletion.accept(false);
        }

        @Override
        public void close() {}
      };

  /**
   * Starts to connect, and reconnects for as long as the connection is not closed.
   *
   * @param monitored whether the listener wants the value's updates
   */
  Connection open(String name, boolean monitored, Listener listener);

  /** The connection to one PV. */
  interface Connection {
    /** Puts a value that is a string or has the PV's own type. */
    void put(Value value);

    /** Starts a put-callback. {@code onCompletion} is told, on any thread, whether it succeeded. */
    void put(Value value, Consumer<Boolean> onCompletion);

    void close();
  }

  /**
   * Receives a connection's updates and changes of state. Its methods may be called on any thread.
   * They take the database lock and copy their arguments, so the caller may reuse those.
   */
  interface Listener {
    /** Called when the PV has connected, and again when its access rights change. */
    default void connected(DataType type, int capacity, boolean writable) {}

    default void described(Metadata metadata) {}

    void updated(Reading reading);

    /** Called when the PV is connected but has no value to give, until its next update. */
    default void unreadable() {
      disconnected();
    }

    void disconnected();
  }
}
