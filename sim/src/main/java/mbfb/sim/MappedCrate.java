package mbfb.sim;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;
import mbfb.driver.BoardType;
import mbfb.driver.bus.MmapBridge;
import mbfb.driver.crate.CrateSetup;

/**
 * A live simulated crate whose address space is a file, which other processes can map. It runs on a
 * thread of its own from {@link #start} until {@link #close}. Only one simulator can use a file at
 * a time.
 */
public final class MappedCrate implements AutoCloseable {
  private final Path file;
  private final FileChannel channel;
  private final SimCrate crate;
  private final List<RegisterMirror> mirrors;
  private final Pacer pacer;

  /** Guarded by the crate's lock. */
  private boolean switchedOff;

  /** Prepares the crate before it appears in the file. */
  public interface Preparation {
    void prepare(SimCrate crate) throws IOException;
  }

  private MappedCrate(Path file, FileChannel channel, Preparation preparation) throws IOException {
    this.file = file;
    this.channel = channel;
    if (channel.tryLock() == null) {
      throw new IOException("another simulator is running behind " + file);
    }
    if (channel.size() != 0 && channel.size() != SimCrate.WINDOW.size()) {
      throw new IOException(
          file + " is not a simulator's window; move it, or choose another directory");
    }
    // The file is reused, never replaced, so that an IOC that has it mapped sees the new crate.
    ByteBuffer window = channel.map(FileChannel.MapMode.READ_WRITE, 0, SimCrate.WINDOW.size());
    crate = new SimCrate(window);
    preparation.prepare(crate);
    for (SimSetting cost : List.of(SimSetting.CYCLE_TIME, SimSetting.BLOCK_RATE)) {
      if (crate.settings().get(cost) != 0) {
        throw new IOException(
            cost + " works only with 'run --sim': accesses to a mapped file cannot be timed");
      }
    }
    // The DAC comes first, so that it is enabled before the ADC's timer can start it.
    mirrors =
        List.of(
            new RegisterMirror(crate, BoardType.DAC, window),
            new RegisterMirror(crate, BoardType.ADC, window));
    pacer = Pacer.start(crate, this::exchange);
  }

  /** Creates the file if need be, and runs the crate behind it until {@link #close}. */
  public static MappedCrate start(Path file, Preparation preparation) throws IOException {
    FileChannel channel = FileChannel.open(file, CREATE, READ, WRITE);
    try {
      return new MappedCrate(file, channel, preparation);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  /** Returns what the driver needs to reach this crate through the file. */
  public CrateSetup setup() {
    CrateSetup direct = crate.setup();
    return new CrateSetup(
        new MmapBridge(file, SimCrate.WINDOW.start(), 0, 0, ByteOrder.BIG_ENDIAN),
        direct.adc(),
        direct.dac());
  }

  /** Switches the crate off: its registers read all ones from now on. */
  @Override
  public void close() throws IOException {
    pacer.close();
    crate.lock().lock();
    try {
      switchedOff = true;
      mirrors.forEach(RegisterMirror::switchOff);
    } finally {
      crate.lock().unlock();
    }
    channel.close();
  }

  /** Gives the boards what was written to the file, and the file what the boards changed. */
  void exchange() {
    crate.lock().lock();
    try {
      if (switchedOff) {
        return;
      }
      // The ADC's trigger is read first, so that every write that came before it is seen along with
      // it.
      for (int i = mirrors.size() - 1; i >= 0; i--) {
        mirrors.get(i).look();
      }
      mirrors.forEach(RegisterMirror::takeWrites);
      mirrors.forEach(RegisterMirror::publish);
    } finally {
      crate.lock().unlock();
    }
  }
}
