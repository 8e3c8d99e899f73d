package mbfb.sim;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;
import mbfb.driver.BoardType;
import mbfb.driver.Register;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.MmapBridge;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.CrateSetup;
import org.jspecify.annotations.Nullable;

/**
 * A simulated crate whose address space is a file. After {@link #start} it runs freely on a thread
 * of its own, and other processes can map the file. After {@link #lockStep} it has no thread, and
 * moves only with the accesses of this process. Either lasts until {@link #close}. Only one
 * simulator can use a file at a time.
 */
public final class MappedCrate implements AutoCloseable {
  /** The time of an access through a mapped bridge, in microseconds. */
  private static final double MAPPED_CYCLE_TIME = 1;

  private final Path file;
  private final FileChannel channel;
  private final SimCrate crate;
  private final ByteBuffer window;

  // These two are null in lock-step.
  private final @Nullable CrateMirror mirror;
  private final @Nullable Pacer pacer;

  /** Guarded by the crate's lock. */
  private boolean switchedOff;

  private MappedCrate(Path file, FileChannel channel, SimCrate crate, boolean freeRunning)
      throws IOException {
    this.file = file;
    this.channel = channel;
    this.crate = crate;
    if (channel.tryLock() == null) {
      throw new IOException("another simulator is running behind " + file);
    }
    long size = crate.addresses().window().size();
    long found = channel.size();
    if (found != 0 && found != size) {
      String problem =
          isWindowSize(found) ? "was made for another SW3" : "is not a simulator's window";
      throw new IOException(file + " " + problem + "; move it, or choose another directory");
    }
    // The file is reused, never replaced, so that an IOC that has it mapped sees the new crate.
    window = channel.map(FileChannel.MapMode.READ_WRITE, 0, size);
    if (!freeRunning) {
      mirror = null;
      pacer = null;
      return;
    }
    crate.lock().lock();
    try {
      CrateMirror live = new CrateMirror(crate, channel, window, found != 0);
      crate.beforeEachTurn(live::beforeTurn);
      mirror = live;
      pacer = Pacer.start(crate, this::exchange);
    } finally {
      crate.lock().unlock();
    }
  }

  /** Creates the file if need be, and runs the crate freely behind it. */
  public static MappedCrate start(Path file, SimCrate crate) throws IOException {
    for (SimSetting cost : List.of(SimSetting.CYCLE_TIME, SimSetting.BLOCK_RATE)) {
      if (crate.settings().isOn(cost)) {
        throw new IOException(
            cost + " works only with 'run --sim': accesses to a mapped file cannot be timed");
      }
    }
    return open(file, crate, true);
  }

  /**
   * Creates the file if need be, and runs the crate in step with the accesses through {@link
   * #setup} or {@link #wrap}, so that a test of a real back end cannot race with it. The crate sees
   * each access at once, and charges its time. If {@link SimSetting#CYCLE_TIME} is 0, it is set to
   * 1 us, since time would otherwise stand still.
   */
  public static MappedCrate lockStep(Path file, SimCrate crate) throws IOException {
    if (!crate.settings().isOn(SimSetting.CYCLE_TIME)) {
      crate.settings().set(SimSetting.CYCLE_TIME, MAPPED_CYCLE_TIME);
    }
    return open(file, crate, false);
  }

  /** Returns the plain mapping of the file, as a configuration would name it. */
  public MmapBridge mapping() {
    return new MmapBridge(file, crate.addresses().window().start(), 0, 0, ByteOrder.BIG_ENDIAN);
  }

  /**
   * Returns the bridge to use in place of a real one that reaches the file. In lock-step that is a
   * wrapper around it, and otherwise it is the same bridge.
   */
  public Bridge wrap(Bridge real) {
    return mirror == null ? new LockStepBridge(real, crate, window.asIntBuffer()) : real;
  }

  /** Returns {@link SimCrate#setup}, but through the file. */
  public CrateSetup setup() {
    return throughFile(crate.setup());
  }

  /** Returns {@link SimCrate#commissionedSetup}, but through the file. */
  public CrateSetup commissionedSetup() {
    return throughFile(crate.commissionedSetup());
  }

  /**
   * Returns the writes that fell outside the registers and the RAMs. A free-running crate has to
   * search the file for them, so it misses one that left the word as it was.
   */
  public List<StrayWrite> strayWrites() throws IOException {
    crate.lock().lock();
    try {
      return mirror == null ? crate.strayWrites() : mirror.strayWrites();
    } finally {
      crate.lock().unlock();
    }
  }

  /** Switches the crate off: its registers in the file read all ones from now on. */
  @Override
  public void close() throws IOException {
    if (pacer != null) {
      pacer.close();
    }
    crate.runLocked(
        () -> {
          switchedOff = true;
          crate.beforeEachTurn(() -> {});
        });
    Window mapped = crate.addresses().window();
    for (BoardType board : BoardType.values()) {
      int base = (int) (crate.addresses().address(board).base() - mapped.start());
      for (int offset = 0; offset < Register.SPACE; offset += Integer.BYTES) {
        window.putInt(base + offset, -1);
      }
    }
    VarHandle.fullFence();
    channel.close();
  }

  /** Makes a free-running crate and its file agree now, and not at the next turn. */
  void exchange() {
    crate.runLocked(
        () -> {
          if (mirror != null && !switchedOff) {
            mirror.exchange();
          }
        });
  }

  private static MappedCrate open(Path file, SimCrate crate, boolean freeRunning)
      throws IOException {
    FileChannel channel = FileChannel.open(file, CREATE, READ, WRITE);
    try {
      return new MappedCrate(file, channel, crate, freeRunning);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  private static boolean isWindowSize(long bytes) {
    return Long.bitCount(bytes) == 1 && bytes >= 16 << 20 && bytes <= 256 << 20;
  }

  private CrateSetup throughFile(CrateSetup direct) {
    return new CrateSetup(wrap(mapping()), direct.adc(), direct.dac(), direct.firmware());
  }
}
