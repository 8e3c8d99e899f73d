package mbfb.ioc.client;

/** Where a client reports what happens on the network. Any thread may call it. */
@FunctionalInterface
public interface ClientLog {
  void warn(String message);

  /** Reports a normal event. An IOC logs it, and a command does not print it. */
  default void info(String message) {}
}
