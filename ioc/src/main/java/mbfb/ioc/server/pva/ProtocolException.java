package mbfb.ioc.server.pva;

/** A client has broken the protocol or passed one of its limits. This closes its circuit. */
final class ProtocolException extends Exception {
  private static final long serialVersionUID = 1;

  ProtocolException(String reason) {
    super(reason, null, false, false);
  }
}
