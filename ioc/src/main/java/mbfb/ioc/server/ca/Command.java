package mbfb.ioc.server.ca;

/** The protocol's command codes. */
final class Command {
  static final int MINOR_VERSION = 13;

  /** The oldest minor version that is served. */
  static final int OLDEST_MINOR_VERSION = 4;

  static final int VERSION = 0;
  static final int EVENT_ADD = 1;
  static final int EVENT_CANCEL = 2;
  static final int READ = 3;
  static final int WRITE = 4;
  static final int SEARCH = 6;
  static final int EVENTS_OFF = 8;
  static final int EVENTS_ON = 9;
  static final int READ_SYNC = 10;
  static final int ERROR = 11;
  static final int CLEAR_CHANNEL = 12;
  static final int BEACON = 13;
  static final int NOT_FOUND = 14;
  static final int READ_NOTIFY = 15;
  static final int CREATE_CHANNEL = 18;
  static final int WRITE_NOTIFY = 19;
  static final int CLIENT_NAME = 20;
  static final int HOST_NAME = 21;
  static final int ACCESS_RIGHTS = 22;
  static final int ECHO = 23;
  static final int CREATE_CHANNEL_FAILED = 26;

  private Command() {}
}
