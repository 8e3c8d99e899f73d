package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import mbfb.ioc.server.Connection;
import mbfb.ioc.server.Inbox;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** One client's TCP connection. It cuts the stream into messages, and joins their segments. */
final class Circuit extends Connection {
  private static final Logger LOG = LogManager.getLogger(Circuit.class);

  /** A large message is admitted or refused by its channel id, request id and subcommand. */
  private static final int PREFIX_BYTES = 9;

  private static final int NO_MESSAGE = -1;
  private static final int CHECKS_PER_TIMEOUT = 8;

  private final Outbox outbox;
  private final Session session;
  private final Header header = new Header();

  /** The command of the message whose segments are arriving. */
  private int segmented = NO_MESSAGE;

  private ByteBuf segments = Unpooled.EMPTY_BUFFER;
  private boolean skipping;
  private int silentChecks;

  private Circuit(ChannelHandlerContext context, ServerState server, int tcpPort, Outbox outbox) {
    super(context, outbox);
    this.outbox = outbox;
    session = new Session(server, outbox, tcpPort, peerAddress(), this::wakeUp);
    session.greet();
    long period = Math.max(1, server.timeout().toMillis() / CHECKS_PER_TIMEOUT);
    Future<?> timer =
        context
            .executor()
            .scheduleWithFixedDelay(this::checkSilence, period, period, TimeUnit.MILLISECONDS);
    Future<?> unused = context.channel().closeFuture().addListener(closed -> timer.cancel(false));
  }

  /** The handler for a new connection. */
  static ChannelInboundHandlerAdapter acceptor(ServerState server, int tcpPort) {
    return acceptor(
        server.served().clients(),
        context -> new Circuit(context, server, tcpPort, new Outbox(context, server.arrays())));
  }

  @Override
  protected boolean handleNext(Inbox inbox) {
    try {
      return inbox.bytes().readableBytes() >= Header.SIZE && handleMessage(inbox);
    } catch (ProtocolException e) {
      LOG.warn("Closing the pvAccess circuit of {}: {}", this, e.getMessage());
      close();
      return false;
    }
  }

  private boolean handleMessage(Inbox inbox) throws ProtocolException {
    ByteBuf in = inbox.bytes();
    header.read(in, in.readerIndex());
    if (header.isControl()) {
      if (header.command == Command.ECHO_REQUEST) {
        Header.write(
            outbox.buffer(),
            Header.CONTROL | Header.FROM_SERVER,
            Command.ECHO_RESPONSE,
            (int) header.payloadSize);
      }
      inbox.skip(Header.SIZE);
      return true;
    }
    if (segmented != (header.hasEarlierSegment() ? header.command : NO_MESSAGE)) {
      throw new ProtocolException("a message's segments are out of order");
    }
    int start = in.readerIndex() + Header.SIZE;
    int present = (int) Math.min(header.payloadSize, in.writerIndex() - start);
    long total = segments.readableBytes() + header.payloadSize;
    if (total > Session.SMALL_PAYLOAD && !skipping) {
      if (present < Math.min(PREFIX_BYTES, header.payloadSize)) {
        return false;
      }
      ByteBuf first = Unpooled.buffer(2 * PREFIX_BYTES);
      first.writeBytes(segments, 0, Math.min(PREFIX_BYTES, segments.readableBytes()));
      first.writeBytes(in, start, Math.min(PREFIX_BYTES, present));
      skipping = !session.admitLarge(header, total, first, 0, first.readableBytes());
    }
    if (!skipping) {
      if (present < header.payloadSize) {
        inbox.expect(Header.SIZE + (int) header.payloadSize);
        return false;
      }
      take(in, start, present);
    }
    inbox.skip(Header.SIZE + header.payloadSize);
    segmented = header.hasLaterSegment() ? header.command : NO_MESSAGE;
    if (segmented == NO_MESSAGE) {
      skipping = false;
      segments = Unpooled.EMPTY_BUFFER;
    }
    return true;
  }

  private void take(ByteBuf in, int start, int size) throws ProtocolException {
    if (!header.hasEarlierSegment() && !header.hasLaterSegment()) {
      session.handle(header, in, start, size);
      return;
    }
    if (!header.hasEarlierSegment()) {
      segments = Unpooled.buffer(size);
    }
    segments.writeBytes(in, start, size);
    if (!header.hasLaterSegment()) {
      session.handle(header, segments, 0, segments.readableBytes());
    }
  }

  /** Clients of version 1 send no echoes, so their silence means nothing. */
  private void checkSilence() {
    if (hasProgressed() || header.version == 1) {
      silentChecks = 0;
    } else if (++silentChecks >= CHECKS_PER_TIMEOUT) {
      LOG.info("Closing the pvAccess circuit of {}, which has fallen silent", this);
      close();
    }
  }

  @Override
  protected long gatheredBytes() {
    return segments.capacity();
  }

  @Override
  protected Conversation conversation() {
    return session;
  }
}
