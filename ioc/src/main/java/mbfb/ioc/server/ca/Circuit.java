package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * One client's TCP connection. It cuts the stream into requests for the {@link Session}, and stops
 * reading while the client does not read, so that no client can make the server's memory grow.
 */
final class Circuit extends ChannelInboundHandlerAdapter {
  private static final Logger LOG = LogManager.getLogger(Circuit.class);

  private final ChannelHandlerContext context;
  private final Inbox inbox = new Inbox();
  private final Outbox outbox;
  private final Session session;
  private final Header request = new Header();
  private final AtomicBoolean wakeUpQueued = new AtomicBoolean();
  private final Runnable wakeUpTask = this::wokenUp;
  private boolean serving;
  private boolean closed;

  private Circuit(ChannelHandlerContext context, ServerState server, int tcpPort) {
    this.context = context;
    this.outbox = new Outbox(context, server.arrays());
    String address =
        context.channel().remoteAddress() instanceof InetSocketAddress peer
            ? peer.getAddress().getHostAddress()
            : "unknown";
    this.session = new Session(server, outbox, tcpPort, address, this::wakeUp);
  }

  /**
   * The handler for a new connection: it sends the server's version, or closes the connection if
   * there are too many.
   */
  static ChannelInboundHandlerAdapter acceptor(ServerState server, int tcpPort) {
    return new ChannelInboundHandlerAdapter() {
      @Override
      @SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on how closing goes.
      public void channelActive(ChannelHandlerContext context) {
        if (!server.served().clients().connections().takeUntilClosed(context.channel())) {
          context.close();
          return;
        }

        Circuit circuit = new Circuit(context, server, tcpPort);
        context.pipeline().addLast(circuit);

        circuit.outbox.add(Command.VERSION, 0, Command.MINOR_VERSION, 0, 0);
        circuit.outbox.flush();
      }
    };
  }

  @Override
  public void channelRead(ChannelHandlerContext unused, Object received) {
    inbox.add((ByteBuf) received);
    outbox.noteInput();
    serve();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext unused) {
    session.setBlocked(!context.channel().isWritable());
    if (context.channel().isWritable()) {
      wakeUp();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext unused) {
    closed = true;
    session.close();
    inbox.release();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext unused, Throwable cause) {
    try {
      if (cause instanceof IOException) {
        LOG.debug("Lost {}: {}", this, cause.getMessage());
      } else {
        LOG.error("Closing the circuit of {} after a fault", this, cause);
      }
    } finally {
      close();
    }
  }

  /**
   * Asks for the circuit to be served. Any thread may call it. A call from within {@link #serve}
   * does nothing, because that checks for more work before it returns.
   */
  private void wakeUp() {
    if (!(context.executor().inEventLoop() && serving) && !wakeUpQueued.getAndSet(true)) {
      queueWakeUp();
    }
  }

  private void queueWakeUp() {
    try {
      context.executor().execute(wakeUpTask);
    } catch (RejectedExecutionException e) {
      LOG.debug("The server has stopped, and {} with it", this);
    }
  }

  private void wokenUp() {
    wakeUpQueued.set(false);
    try {
      serve();
    } catch (RuntimeException | Error e) {
      exceptionCaught(context, e);
    }
  }

  private void serve() {
    if (closed) {
      inbox.release();
      return;
    }
    boolean needsInput = false;
    boolean hasMoreToSend;
    serving = true;
    try {
      session.deliver();
      while (!needsInput && !closed && outbox.hasRoom()) {
        needsInput = !handleNext();
      }
      session.deliver();
      inbox.releaseIfEmpty();
      outbox.setInputBytes(inbox.capacity());
      hasMoreToSend = outbox.flush();
    } finally {
      serving = false;
    }
    context.channel().config().setAutoRead(needsInput || !inbox.bytes().isReadable());
    if (context.channel().isWritable() && (hasMoreToSend || !needsInput || session.isDue())) {
      wakeUp();
    }
  }

  /** Handles one request, or returns false if none is complete. */
  private boolean handleNext() {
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

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on how closing goes.
  private void close() {
    if (!closed) {
      closed = true;
      try {
        outbox.flush();
      } finally {
        // Even with no memory left, the client must learn that its values are no longer current.
        context.close();
      }
    }
  }

  @Override
  public String toString() {
    return session.toString();
  }
}
