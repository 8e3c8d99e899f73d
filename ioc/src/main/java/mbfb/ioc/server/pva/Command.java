package mbfb.ioc.server.pva;

/** The commands of pvAccess, and the bits of their subcommands. */
final class Command {
  static final int BEACON = 0;
  static final int CONNECTION_VALIDATION = 1;
  static final int ECHO = 2;
  static final int SEARCH = 3;
  static final int SEARCH_RESPONSE = 4;
  static final int CREATE_CHANNEL = 7;
  static final int DESTROY_CHANNEL = 8;
  static final int CONNECTION_VALIDATED = 9;
  static final int GET = 10;
  static final int PUT = 11;
  static final int PUT_GET = 12;
  static final int MONITOR = 13;
  static final int ARRAY = 14;
  static final int DESTROY_REQUEST = 15;
  static final int PROCESS = 16;
  static final int GET_FIELD = 17;
  static final int MESSAGE = 18;
  static final int RPC = 20;
  static final int CANCEL_REQUEST = 21;
  static final int ORIGIN_TAG = 22;

  // Control messages have their own numbers.
  static final int SET_BYTE_ORDER = 2;
  static final int ECHO_REQUEST = 3;
  static final int ECHO_RESPONSE = 4;

  static final int START_OR_STOP = 0x04;
  static final int INIT = 0x08;
  static final int DESTROY = 0x10;

  /** It makes a put read the value, and with {@link #START_OR_STOP} it starts a monitor. */
  static final int READ = 0x40;

  static final int ACKNOWLEDGE = 0x80;

  private Command() {}
}
