package mbfb.ioc.server;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * One client's TCP connection, in Channel Access or pvAccess. A protocol extends it to handle
 * requests. It stops reading while the client does not read, so that no client can make the
 * server's memory grow. All but {@link #wakeUp} runs on the connection's event loop.
 */
public abstract class Connection extends ChannelInboundHandlerAdapter {
  private static final Logger LOG = LogManager.getLogger(Connection.class);

  /** A protocol's state of one client. */
  public interface Conversation {
    /** Sends some of what has happened in the background: events and completions. */
    void deliver();

    /** Whether {@link #deliver} has more to send. */
    boolean isDue();

    /** Says whether the connection is full. */
    void setBlocked(boolean blocked);

    /** Called once, when the connection has closed. */
    void close();
  }

  private final ChannelHandlerContext context;
  private final Inbox inbox = new Inbox();
  private final SendQueue outbox;
  private final AtomicBoolean wakeUpQueued = new AtomicBoolean();
  private final Runnable wakeUpTask = this::wokenUp;
  private boolean serving;
  private boolean progressed;
  private boolean closed;

  protected Connection(ChannelHandlerContext context, SendQueue outbox) {
    this.context = context;
    this.outbox = outbox;
  }

  /**
   * The handler for a new connection. It makes the protocol's handler and sends the greeting that
   * this has queued, or closes the connection if there are too many.
   */
  protected static ChannelInboundHandlerAdapter acceptor(
      ConnectedClients clients, Function<ChannelHandlerContext, Connection> protocol) {
    return new ChannelInboundHandlerAdapter() {
      @Override
      @SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on how closing goes.
      public void channelActive(ChannelHandlerContext context) {
        if (!clients.connections().takeUntilClosed(context.channel())) {
          context.close();
          return;
        }
        Connection connection = protocol.apply(context);
        context.pipeline().addLast(connection);
        connection.outbox.flush();
      }
    };
  }

  /** Handles one request, or returns false if none is complete. */
  protected abstract boolean handleNext(Inbox requests);

  protected abstract Conversation conversation();

  /** The memory that the protocol holds for a request that is not yet whole. */
  protected long gatheredBytes() {
    return 0;
  }

  protected final String peerAddress() {
    return context.channel().remoteAddress() instanceof InetSocketAddress peer
        ? peer.getAddress().getHostAddress()
        : "unknown";
  }

  /** Whether the client has sent anything, or emptied a full connection, since the last call. */
  protected final boolean hasProgressed() {
    boolean result = progressed;
    progressed = false;
    return result;
  }

  @Override
  public final void channelRead(ChannelHandlerContext unused, Object received) {
    inbox.add((ByteBuf) received);
    progressed = true;
    outbox.noteInput();
    serve();
  }

  @Override
  public final void channelWritabilityChanged(ChannelHandlerContext unused) {
    conversation().setBlocked(!context.channel().isWritable());
    if (context.channel().isWritable()) {
      progressed = true;
      wakeUp();
    }
  }

  @Override
  public final void channelInactive(ChannelHandlerContext unused) {
    closed = true;
    conversation().close();
    inbox.release();
  }

  @Override
  public final void exceptionCaught(ChannelHandlerContext unused, Throwable cause) {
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
  protected final void wakeUp() {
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
      conversation().deliver();
      while (!needsInput && !closed && outbox.hasRoom()) {
        needsInput = !handleNext(inbox);
      }
      conversation().deliver();
      inbox.releaseIfEmpty();
      outbox.setInputBytes(inbox.capacity() + gatheredBytes());
      hasMoreToSend = outbox.flush();
    } finally {
      serving = false;
    }
    context.channel().config().setAutoRead(needsInput || !inbox.bytes().isReadable());
    if (context.channel().isWritable()
        && (hasMoreToSend || !needsInput || conversation().isDue())) {
      wakeUp();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on how closing goes.
  protected final void close() {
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
  public final String toString() {
    return conversation().toString();
  }
}
