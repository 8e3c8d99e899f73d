package mbfb.driver.bus;

/** CAENVMELib's result codes. */
final class CaenError {
  static final int SUCCESS = 0;
  static final int BUS_ERROR = -1;
  static final int COMMUNICATION = -2;
  static final int GENERIC = -3;
  static final int INVALID_PARAMETER = -4;
  static final int TIMEOUT = -5;
  static final int ALREADY_OPEN = -6;
  static final int TOO_MANY_BOARDS = -7;
  static final int NOT_SUPPORTED = -8;

  private CaenError() {}

  /** Whether the bridge is out of reach, so that waiting and opening it again may help. */
  static boolean isLinkFailure(int code) {
    return code == COMMUNICATION || code == GENERIC || code == TIMEOUT;
  }

  static String describe(int code) {
    String meaning =
        switch (code) {
          case BUS_ERROR -> "bus error";
          case COMMUNICATION ->
              "communication error; check the crate's power, the cable, CAEN's driver and the permissions of its device";
          case GENERIC -> "unspecified error; check the crate's power, the cable and CAEN's driver";
          case INVALID_PARAMETER -> "invalid parameter; check bridge, link and node";
          case TIMEOUT -> "timeout; check the crate's power and the cable";
          case ALREADY_OPEN -> "the bridge is already open; close the program that holds it";
          case TOO_MANY_BOARDS -> "too many bridges are open; close one";
          case NOT_SUPPORTED -> "not supported; update CAENVMELib and the bridge's firmware";
          default -> "unknown error";
        };
    return meaning + " (CAEN code " + code + ")";
  }
}
