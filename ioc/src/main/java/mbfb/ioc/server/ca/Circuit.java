package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import mbfb.ioc.server.Connection;
import mbfb.ioc.server.Inbox;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** One client's TCP connection. It cuts the stream into requests for the {@link Session}. */
final class Circuit extends Connection {
  private static final Logger LOG = LogManager.getLogger(Circuit.class);

  private final Outbox outbox;
  private final Session session;
  private final Header request = new Header();

  private Circuit(ChannelHandlerContext context, ServerState server, int tcpPort, Outbox outbox) {
    super(context, outbox);
    this.outbox = outbox;
    this.session = new Session(server, outbox, tcpPort, peerAddress(), this::wakeUp);
    outbox.add(Command.VERSION, 0, Command.MINOR_VERSION, 0, 0);
  }

  /** The handler for a new connection. */
  static ChannelInboundHandlerAdapter acceptor(ServerState server, int tcpPort) {
    return acceptor(
        server.served().clients(),
        context -> new Circuit(context, server, tcpPort, new Outbox(context, server.arrays())));
  }

  @Override
  protected boolean handleNext(Inbox inbox) {
    ByteBuf in = inbox.bytes();
    int headerSize = request.read(in, in.readerIndex());
    if (headerSize == 0) {
      return false;
    }
    try {
      session.checkHeader(request);
      if (in.readableBytes() - headerSize < request.payloadSize) {
        inbox.expect(headerSize + (int) request.payloadSize);
        return false;
      }
      session.handle(request, in, in.readerIndex() + headerSize);
    } catch (Refusal refusal) {
      refusal.write(request, outbox.buffer());
      if (refusal.isFatal()) {
        LOG.warn("Closing the circuit of {}: {}", this, refusal.getMessage());
        close();
        return false;
      }
    }
    inbox.skip(headerSize + request.payloadSize);
    return true;
  }

  @Override
  protected Conversation conversation() {
    return session;
  }
}
