package mbfb.ioc.putlog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * Writes {@code puts.log}, and keeps its ten predecessors as {@code puts.log.1} to {@code
 * puts.log.10}. A write that fails leaves no part of a line behind. The file is open only during a
 * write, so it may be deleted or moved at any time, such as to make room on a full disk.
 */
public class RotatingFile implements PutLog.Sink {
  private static final Logger LOG = LogManager.getLogger(RotatingFile.class);
  private static final byte[] HEADER = "# mbfb-put-log 1\n".getBytes(UTF_8);
  private static final int KEPT_FILES = 10;
  private static final long FILE_BYTES = 10 << 20;

  private final Path file;
  private final long fileBytes;

  /** Whether the file is known to end with a whole line. After a power cut it may not. */
  private boolean endsWhole;

  private boolean rotationFails;

  /**
   * Makes the file if there is none. A full disk is no reason to fail.
   *
   * @throws IOException if the file may not be written
   */
  public RotatingFile(Path folder) throws IOException {
    this(folder, FILE_BYTES);
  }

  RotatingFile(Path folder, long fileBytes) throws IOException {
    this.file = folder.resolve("puts.log");
    this.fileBytes = fileBytes;
    try {
      write(ByteBuffer.allocate(0));
    } catch (IOException e) {
      if (!Files.isWritable(Files.exists(file) ? file : folder) || Files.isDirectory(file)) {
        throw new IOException("cannot write " + file, e);
      }
      LOG.debug("The put log will be begun with its first line", e);
    }
  }

  @Override
  public final void write(ByteBuffer lines) throws IOException {
    long size;
    try (SeekableByteChannel out = open(file)) {
      if (out.size() == 0) {
        append(out, ByteBuffer.wrap(HEADER));
      } else if (!endsWhole && lastByte() != '\n') {
        append(out, ByteBuffer.wrap(new byte[] {'\n'}));
      }
      append(out, lines);
      size = out.size();
    }
    if (size >= fileBytes) {
      rotate();
    }
  }

  /** A test overrides this to fill the disk. */
  SeekableByteChannel open(Path path) throws IOException {
    return Files.newByteChannel(path, CREATE, APPEND);
  }

  private void append(SeekableByteChannel out, ByteBuffer lines) throws IOException {
    int start = lines.position();
    endsWhole = false;
    try {
      while (lines.hasRemaining()) {
        out.write(lines);
      }
      endsWhole = true;
    } catch (IOException e) {
      int written = lines.position();
      int whole = written;
      while (whole > start && lines.get(whole - 1) != '\n') {
        whole--;
      }
      lines.position(whole);
      if (whole < written) {
        out.truncate(out.size() - (written - whole));
      }
      throw e;
    }
  }

  private byte lastByte() throws IOException {
    try (SeekableByteChannel in = Files.newByteChannel(file)) {
      ByteBuffer last = ByteBuffer.allocate(1);
      in.position(Math.max(0, in.size() - 1)).read(last);
      return last.get(0);
    }
  }

  /** Only the files up to the first gap move, so a rotation that fails half way deletes no more. */
  private void rotate() {
    try {
      int gap = 1;
      while (gap < KEPT_FILES && Files.exists(numbered(gap))) {
        gap++;
      }
      Files.deleteIfExists(numbered(gap));
      for (int number = gap; number > 0; number--) {
        Files.move(numbered(number - 1), numbered(number));
      }
      rotationFails = false;
      write(ByteBuffer.allocate(0));
    } catch (IOException e) {
      if (!rotationFails) {
        LOG.warn("A new {} cannot be begun: {}", file, e.toString());
      }
      rotationFails = true;
    }
  }

  private Path numbered(int number) {
    return number == 0 ? file : file.resolveSibling(file.getFileName() + "." + number);
  }

  @Override
  public String toString() {
    return file.toString();
  }
}
