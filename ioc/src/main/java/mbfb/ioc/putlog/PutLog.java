package mbfb.ioc.putlog;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import mbfb.ioc.concurrent.Worker;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Logs puts and refusals, one per line, until it is closed. Each begins as a {@link PutEntry}.
 *
 * <p>Lines wait in memory for a thread that writes them, so neither a slow disk nor a full one
 * holds up a client. If too many are waiting, new ones are dropped, and a line in their place says
 * how many. All methods may be called from any thread.
 */
public final class PutLog implements AutoCloseable {
  /** A log that is switched off. It costs no time and allocates nothing. */
  public static final PutLog OFF = new PutLog(null, 0);

  private static final Logger LOG = LogManager.getLogger(PutLog.class);
  private static final int BLOCK_BYTES = 64 << 10;
  private static final int MAX_WAITING_BLOCKS = 256;
  private static final int MAX_SPARE_BLOCKS = 32;

  /** After a write, lines are gathered for this long, so that a busy IOC writes many at once. */
  private static final long GATHER_MILLIS = 5;

  private static final long RETRY_MILLIS = 1000;

  /** Where the lines go. Only the log's thread calls it. */
  public interface Sink {
    /**
     * Writes whole lines of UTF-8, and moves the buffer's position past them. If it fails, the
     * position is at the start of the first line that was not written.
     */
    void write(ByteBuffer lines) throws IOException;
  }

  private final @Nullable Thread writer;
  private final int maxWaitingBlocks;
  private final CountDownLatch closing = new CountDownLatch(1);

  // This object's lock guards these fields. A block holds whole lines.
  private final LineFormat format = new LineFormat();
  private final Deque<ByteBuffer> waiting = new ArrayDeque<>();
  private final Deque<ByteBuffer> spares = new ArrayDeque<>();
  private long dropped;

  /** Counts all lines that were ever dropped, unlike {@link #dropped}. */
  private long droppedInAll;

  private boolean writerIsIdle;

  private PutLog(@Nullable Sink sink, int maxWaitingBlocks) {
    this.maxWaitingBlocks = maxWaitingBlocks;
    writer = sink == null ? null : Worker.daemonThread("put-log", () -> writeUntilClosed(sink));
  }

  public static PutLog to(Sink sink) {
    return to(sink, MAX_WAITING_BLOCKS);
  }

  static PutLog to(Sink sink, int maxWaitingBlocks) {
    PutLog log = new PutLog(sink, maxWaitingBlocks);
    requireNonNull(log.writer).start();
    return log;
  }

  boolean isOn() {
    return writer != null;
  }

  /** Queues the line for a put that was accepted or, if there is a reason, refused. */
  synchronized void add(PutEntry entry, @Nullable String refusal) {
    if (dropped > 0 && waiting.size() < maxWaitingBlocks) {
      addCountOfDropped();
    }
    if (dropped > 0 || !append(format.put(entry, refusal))) {
      dropped++;
      droppedInAll++;
    }
    if (writerIsIdle) {
      writerIsIdle = false;
      notifyAll();
    }
  }

  private void addCountOfDropped() {
    if (append(format.lost(dropped))) {
      dropped = 0;
    }
  }

  private boolean append(ByteBuffer line) {
    ByteBuffer block = waiting.peekLast();
    if (block == null || block.remaining() < line.remaining()) {
      if (waiting.size() >= maxWaitingBlocks) {
        return false;
      }
      block =
          spares.isEmpty() || line.remaining() > BLOCK_BYTES
              ? ByteBuffer.allocate(Math.max(BLOCK_BYTES, line.remaining()))
              : spares.pop();
      waiting.add(block);
    }
    block.put(line);
    return true;
  }

  private void writeUntilClosed(Sink sink) {
    long reported = 0;
    try {
      for (ByteBuffer block = take(); block != null; block = take()) {
        if (!writeWithRetries(sink, block.flip())) {
          LOG.error("The put log is closed with {} puts not written", unwritten(block));
          return;
        }
        if (recycle(block)) {
          reported = reportDropped(reported);
          boolean unused = closing.await(GATHER_MILLIS, TimeUnit.MILLISECONDS);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Waits for lines, and returns null once the log is closing and has none. */
  private synchronized @Nullable ByteBuffer take() throws InterruptedException {
    if (waiting.isEmpty() && dropped > 0) {
      addCountOfDropped();
    }
    while (waiting.isEmpty() && closing.getCount() > 0) {
      writerIsIdle = true;
      wait();
    }
    return waiting.poll();
  }

  /** Tries until the block is written, and returns false if the log is closed before that. */
  private boolean writeWithRetries(Sink sink, ByteBuffer block) throws InterruptedException {
    for (boolean failedBefore = false; ; failedBefore = true) {
      boolean lastTry = closing.getCount() == 0;
      try {
        sink.write(block);
        if (failedBefore) {
          LOG.info("The put log is being written again");
        }
        return true;
      } catch (IOException e) {
        if (!failedBefore) {
          LOG.error("Puts wait in memory, because {} cannot be written: {}", sink, e.getMessage());
        }
        if (lastTry) {
          return false;
        }
        boolean unused = closing.await(RETRY_MILLIS, TimeUnit.MILLISECONDS);
      }
    }
  }

  /** Keeps a written block for reuse, and returns whether the writer has caught up. */
  private synchronized boolean recycle(ByteBuffer block) {
    if (spares.size() < MAX_SPARE_BLOCKS) {
      spares.push(block.clear());
    }
    return waiting.size() <= 1;
  }

  private long reportDropped(long reported) {
    long now;
    synchronized (this) {
      now = droppedInAll;
    }
    if (now > reported) {
      LOG.warn("The put log has lost {} lines, which could not be written in time", now - reported);
    }
    return now;
  }

  private synchronized long unwritten(ByteBuffer begun) {
    long count = dropped + LineFormat.countPuts(begun);
    for (ByteBuffer block : waiting) {
      count += LineFormat.countPuts(block.duplicate().flip());
    }
    return count;
  }

  /** Writes what is waiting, and says in the IOC's own log if that cannot be done. */
  @Override
  public void close() {
    if (writer == null) {
      return;
    }
    closing.countDown();
    synchronized (this) {
      notifyAll();
    }
    try {
      writer.join(TimeUnit.SECONDS.toMillis(5));
      if (writer.isAlive()) {
        LOG.error("The put log is closed with puts not written, because the disk does not answer");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
