package mbfb.ioc.client;

/** Where a client reports what happens on the network. Any thread may call it. */
@FunctionalInterface
public interface ClientLog {
  void warn(String message);

  /** Takes news that an IOC logs and a command does not print. */
  default void info(String message) {}
}
