package mbfb.ioc.server;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Prepares arrays for sending. A large array is converted piece by piece as its client reads it, so
 * no reader needs a copy of the whole. From its second reader on, it is converted only once, into a
 * {@link MemoryFile}. Where no such file can be had, every reader is served like the first.
 *
 * <p>Any thread may use it. Servers that share one also share its files and its {@link Backlog}.
 * Close it when they have stopped, to close the files.
 */
public final class WireArrays implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(WireArrays.class);

  /** Smaller arrays are converted at once, and copied into each reply. */
  private static final int LARGE_BYTES = 128 << 10;

  private static final long MAX_BACKLOG_BYTES = 256 << 20;
  private static final long MAX_FILE_BYTES = 128 << 20;

  /** A file counts as at least this large, which limits the number of file descriptors. */
  private static final int SMALLEST_FILE_BYTES = 1 << 20;

  /** The newest value of a field that has been sent. */
  private record Latest(WeakReference<Object> storage, Backlog.Snapshot snapshot) {}

  private record Key(String field, DataType type, ByteOrder order) {}

  /**
   * An array that has been read in some type and order, with its file once it has been read again.
   */
  private static final class Shared {
    final WeakReference<Elements> source;
    @Nullable MemoryFile file;

    Shared(Elements source) {
      this.source = new WeakReference<>(source);
    }

    void dropFile() {
      if (file != null) {
        file.release();
        file = null;
      }
    }
  }

  private final Path memoryFolder;
  private final Backlog backlog;
  private final Map<String, Latest> latest = new HashMap<>();

  /** The least recently read come first. */
  private final Map<Key, Shared> shared = new LinkedHashMap<>(16, 0.75f, true);

  /** The size of all open files, including those that only a slow client still holds. */
  private final AtomicLong fileBytes = new AtomicLong();

  public WireArrays() {
    this(Path.of("/dev/shm"), Math.min(MAX_BACKLOG_BYTES, Runtime.getRuntime().maxMemory() / 4));
  }

  /**
   * Makes one with other than the usual settings.
   *
   * @param memoryFolder a folder whose files are kept in memory
   * @param backlogLimit the bytes that all waiting connections may hold together
   */
  public WireArrays(Path memoryFolder, long backlogLimit) {
    this.memoryFolder = memoryFolder;
    backlog = new Backlog(backlogLimit);
  }

  /** Prepares at most {@code limit} elements of a value that was read from the channel. */
  public WireArray encode(
      ClientChannel channel, Value value, DataType type, int limit, ByteOrder order)
      throws ValueException {
    Elements source = value.elements();
    long size = (long) Math.min(limit, value.length()) * type.size();
    if (source == null || size < LARGE_BYTES) {
      return new WireArray(
          channel, channel.toElements(value, type, limit), type, order, null, null);
    }
    if (size > Elements.MAX_BYTES) {
      throw new ValueException("the array is too long to convert to " + type);
    }
    // Text may be no number, and that must be known before the first byte is sent.
    if (source.type() == DataType.STRING || source.type() == DataType.ENUM) {
      source = channel.toElements(value, type, limit);
    }
    String field = channel.toString();
    // Text depends on PREC as well as on the array, so it is not shared.
    boolean sharable = type != DataType.STRING && limit >= source.length();
    MemoryFile file = sharable ? fileOf(new Key(field, type, order), source, size) : null;
    return new WireArray(
        channel, source.first(limit), type, order, snapshotOf(field, source), file);
  }

  @Override
  public synchronized void close() {
    shared.values().forEach(Shared::dropFile);
  }

  Backlog backlog() {
    return backlog;
  }

  private synchronized Backlog.Snapshot snapshotOf(String field, Elements source) {
    Latest known = latest.get(field);
    if (known == null || !known.storage().refersTo(source.storage())) {
      if (known != null) {
        backlog.outdate(known.snapshot());
      }
      known =
          new Latest(
              new WeakReference<>(source.storage()), new Backlog.Snapshot(source.storageBytes()));
      latest.put(field, known);
    }
    return known.snapshot();
  }

  /** Returns a file that the caller must release, or null if this reader is to do without. */
  private synchronized @Nullable MemoryFile fileOf(Key key, Elements source, long size) {
    Shared known = shared.get(key);
    if (known == null || !known.source.refersTo(source)) {
      if (known != null) {
        known.dropFile();
      }
      shared.put(key, new Shared(source));
      return null;
    }
    if (known.file == null) {
      known.file = newFile(Math.max(size, SMALLEST_FILE_BYTES));
    }
    if (known.file != null) {
      known.file.retain();
    }
    return known.file;
  }

  private @Nullable MemoryFile newFile(long size) {
    if (size > MAX_FILE_BYTES) {
      return null;
    }
    Iterator<Shared> oldest = shared.values().iterator();
    while (fileBytes.get() + size > MAX_FILE_BYTES) {
      if (!oldest.hasNext()) {
        return null;
      }
      oldest.next().dropFile();
    }
    try {
      MemoryFile file = new MemoryFile(memoryFolder, () -> fileBytes.addAndGet(-size));
      fileBytes.addAndGet(size);
      return file;
    } catch (IOException e) {
      LOG.debug("An array is copied for each client, because there is no memory file", e);
      return null;
    }
  }
}
