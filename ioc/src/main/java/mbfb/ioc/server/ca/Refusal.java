package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;

/** A request that is answered with an error message. */
final class Refusal extends Exception {
  private static final long serialVersionUID = 1;
  private static final int NO_CHANNEL = -1;

  private final int status;
  private final int clientId;
  private final boolean fatal;

  private Refusal(int status, int clientId, String text, boolean fatal) {
    super(text, null, false, false);
    this.status = status;
    this.clientId = clientId;
    this.fatal = fatal;
  }

  /** The circuit stays open. */
  static Refusal of(int status, String text) {
    return new Refusal(status, NO_CHANNEL, text, false);
  }

  static Refusal of(int status, CaChannel channel, String reason) {
    return new Refusal(status, channel.clientId, channel.target + ": " + reason, false);
  }

  /** The client broke the protocol, and the circuit closes. */
  static Refusal fatal(int status, String text) {
    return new Refusal(status, NO_CHANNEL, text, true);
  }

  boolean isFatal() {
    return fatal;
  }

  /** Writes the error message, which quotes the header of the request. */
  void write(Header request, ByteBuf out) {
    String text = String.valueOf(getMessage());
    int textSize = (int) Header.padded(Math.min(text.length(), 400) + 1L);
    int start = out.writerIndex();
    Header.write(out, Command.ERROR, 0, 0, 0, clientId, status);
    request.write(out);
    Header.writeText(out, text, textSize);
    out.setShort(start + Short.BYTES, out.writerIndex() - start - Header.SIZE);
  }
}
