package mbfb.driver.bus;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.RandomAccessFile;
import java.lang.invoke.VarHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class MmapBusTest extends BusContract {
  @Override
  VmeBus open(boolean reversed) throws BusException {
    return new MmapBridge(file, BASE, 0, 0, reversed ? LITTLE_ENDIAN : BIG_ENDIAN).open(WINDOW);
  }

  /** If the JIT drops the first of the two writes, a watcher never again sees its value. */
  @Test
  void bothWritesOfAPulseArriveAfterWarmUp() throws Exception {
    AtomicBoolean done = new AtomicBoolean();
    AtomicLong rounds = new AtomicLong();
    CompletableFuture<Void> writer =
        CompletableFuture.runAsync(
            () -> {
              while (!done.get()) {
                pulseOften();
                rounds.incrementAndGet();
              }
            },
            task -> new Thread(task).start());
    try {
      await().atMost(Duration.ofMinutes(2)).until(() -> rounds.get() > 30_000);
      await().atMost(Duration.ofMinutes(2)).until(this::seesPulse);
    } finally {
      done.set(true);
      writer.join();
    }
  }

  private void pulseOften() {
    try {
      for (int i = 0; i < 1000; i++) {
        bus.write(BASE + 0x130, 1);
        bus.write(BASE + 0x130, 0);
      }
    } catch (BusException e) {
      throw new AssertionError(e);
    }
  }

  private boolean seesPulse() {
    for (int look = 0; look < 1_000_000; look++) {
      VarHandle.fullFence();
      if (crate.getInt(0x130) == 1) {
        return true;
      }
    }
    return false;
  }

  @Test
  void countsFromTheBaseAndAnOffsetInMidPage() throws Exception {
    crate.putInt(0x10_0104 + 0x2000, 77);
    try (VmeBus shifted =
        new MmapBridge(file, 0x1000, 0x10_0104, 0, BIG_ENDIAN).open(new Window(0x3000, 0x4000))) {
      assertThat(shifted.read(0x3000)).isEqualTo(77);
    }
  }

  @Test
  void choosesAUioMapByPageAndAddsItsOffset() throws Exception {
    Files.writeString(
        Files.createDirectories(directory.resolve("uio/crate/maps/map2")).resolve("offset"),
        "0x40\n");
    crate.putInt(2 * Posix.system().libc().getpagesize() + 0x40 + 8, 78);
    try (VmeBus uio =
        new MmapBridge(file, 0, 0, 2, BIG_ENDIAN)
            .open(new Window(0, 0x300), directory.resolve("uio"))) {
      assertThat(uio.read(8)).isEqualTo(78);
    }
  }

  /** A plain file cannot tell the maps apart, but it does show how much of it is mapped. */
  @Test
  void aLargeOffsetStaysInsideTheUioMap() throws Exception {
    Files.createDirectories(directory.resolve("uio/crate/maps/map0"));
    crate.putInt(0x10_0004 + 8, 80);
    List<String> before = mappingsOfTheFile();
    try (VmeBus uio =
        new MmapBridge(file, 0, 0x10_0004, 0, BIG_ENDIAN)
            .open(new Window(0, 0x300), directory.resolve("uio"))) {
      assertThat(uio.read(8)).isEqualTo(80);
      assertThat(mappingsOfTheFile())
          .filteredOn(line -> !before.contains(line))
          .as("the file offset, which UIO takes as the number of the map")
          .isNotEmpty()
          .allMatch(line -> line.contains(" rw-s 00000000 "));
    }
  }

  private List<String> mappingsOfTheFile() throws Exception {
    String name = file.toRealPath().toString();
    return Files.readAllLines(Path.of("/proc/self/maps")).stream()
        .filter(line -> line.endsWith(name))
        .toList();
  }

  @Test
  void asksForTheCapabilityOnlyForDevMem() {
    assertThat(Posix.accessAdvice(Path.of("/dev/mem"), "mbfb"))
        .contains("user mbfb", "CAP_SYS_RAWIO");
    assertThat(Posix.accessAdvice(Path.of("/dev/uio0"), "mbfb"))
        .contains("user mbfb", "udev rule")
        .doesNotContain("CAP_SYS_RAWIO");
  }

  @Test
  void reachesAcrossAWindowOfMoreThanTwoGibibytes() throws Exception {
    Path sparse = directory.resolve("sparse");
    try (RandomAccessFile wide = new RandomAccessFile(sparse.toFile(), "rw")) {
      wide.setLength(BASE + 0x300);
      try (VmeBus across =
          new MmapBridge(sparse, 0, 0, 0, BIG_ENDIAN).open(new Window(0x0800_0000, BASE + 0x300))) {
        across.write(BASE + 0x10, 79);
      }
      wide.seek(BASE + 0x10);
      assertThat(wide.readInt()).isEqualTo(79);
    }
  }

  @Test
  void saysWhatIsWrongWithTheSetUp() {
    assertThatThrownBy(
            () -> new MmapBridge(directory.resolve("uio9"), BASE, 0, 0, BIG_ENDIAN).open(WINDOW))
        .hasMessageContainingAll("cannot open", "uio9", "driver is loaded");
    assertThatThrownBy(() -> new MmapBridge(file, BASE - 0x1000, 0, 0, BIG_ENDIAN).open(WINDOW))
        .hasMessageContaining("has 0x500000 bytes, but the boards reach to 0x501000");
    assertThatThrownBy(() -> new MmapBridge(file, BASE + 0x1000, 0, 0, BIG_ENDIAN).open(WINDOW))
        .hasMessageContaining("below the mapping's base");
    assertThatThrownBy(
            () ->
                new MmapBridge(directory.resolve("resource0_wc"), BASE, 0, 0, BIG_ENDIAN)
                    .open(WINDOW))
        .hasMessageContaining("without _wc");
    assertThatThrownBy(
            () -> new MmapBridge(Path.of("/dev/null"), BASE, 0, 0, BIG_ENDIAN).open(WINDOW))
        .hasMessageContaining("cannot map 0x500000 bytes of /dev/null");
  }
}
