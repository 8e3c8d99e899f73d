package mbfb.driver.bus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** What every back end must do. The crate is a big-endian file that the test sees directly. */
abstract class BusContract {
  /** Slot 21 with SW3 at 0: the highest base there is, and negative as an int. */
  static final long BASE = 0xA800_0000L;

  static final int SIZE = 5 << 20;
  static final Window WINDOW = new Window(BASE, BASE + SIZE);

  @TempDir Path directory;
  Path file;
  ByteBuffer crate;
  VmeBus bus;

  /** Opens the back end on {@link #file} for {@link #WINDOW}. */
  abstract VmeBus open(boolean reversed) throws Exception;

  @BeforeEach
  void openOnAnEmptyCrate() throws Exception {
    assumeTrue(OS.LINUX.isCurrentOs(), "the back ends need Linux");
    file = directory.resolve("crate");
    crate = map(file, SIZE);
    bus = open(false);
  }

  @AfterEach
  void close() {
    if (bus != null) {
      bus.close();
    }
  }

  static ByteBuffer map(Path file, int size) throws IOException {
    try (FileChannel channel =
        FileChannel.open(
            file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      return channel.map(FileChannel.MapMode.READ_WRITE, 0, size);
    }
  }

  int[] fillCrate() {
    int[] words = new Random(1).ints(SIZE / 4).toArray();
    crate.asIntBuffer().put(words);
    return words;
  }

  @Test
  void writesOneWordMostSignificantByteFirst() throws Exception {
    bus.write(BASE + 0x120, 0x81020304);

    byte[] bytes = new byte[12];
    crate.get(0x11C, bytes);
    assertThat(bytes).containsExactly(0, 0, 0, 0, 0x81, 2, 3, 4, 0, 0, 0, 0);
  }

  @Test
  void readsWhatTheCrateHoldsNowAtBothEndsOfTheWindow() throws Exception {
    for (int word : new int[] {0x0ADC0100, 0x80000001}) {
      crate.putInt(0, word).putInt(SIZE - 4, ~word);
      assertThat(bus.read(BASE)).isEqualTo(word);
      assertThat(bus.read(BASE + SIZE - 4)).isEqualTo(~word);
    }
  }

  @Test
  void movesAWholeRamBothWays() throws Exception {
    int[] ram = new Random(2).ints(1 << 20).toArray();
    bus.write(BASE + 0x100000, ram, 0, ram.length);

    int[] held = new int[ram.length];
    crate.asIntBuffer().get(0x40000, held);
    assertThat(Arrays.mismatch(held, ram)).isEqualTo(-1);
    int[] read = new int[ram.length];
    bus.read(BASE + 0x100000, read, 0, read.length);
    assertThat(Arrays.mismatch(read, ram)).isEqualTo(-1);
  }

  @Test
  void runsOfAnyLengthTouchNothingBesideThem() throws Exception {
    for (int count : new int[] {0, 1, 2, 255, 257, 32768, 32769}) {
      int[] words = fillCrate();
      int[] read = new int[count + 5];
      bus.read(BASE + 28, read, 3, count);
      int[] expected = new int[count + 5];
      System.arraycopy(words, 7, expected, 3, count);
      assertThat(Arrays.mismatch(read, expected)).as("reading %d", count).isEqualTo(-1);

      bus.write(BASE + 400, read, 3, count);
      System.arraycopy(read, 3, words, 100, count);
      int[] held = new int[words.length];
      crate.asIntBuffer().get(held);
      assertThat(Arrays.mismatch(held, words)).as("writing %d", count).isEqualTo(-1);
    }
  }

  @Test
  void reversesBytesWhenSetTo() throws Exception {
    bus.close();
    bus = open(true);
    bus.write(BASE, 0x01020304);
    bus.write(BASE + 4, new int[] {0x05060708, 0x090A0B0C}, 0, 2);

    assertThat(new int[] {crate.getInt(0), crate.getInt(4), crate.getInt(8)})
        .containsExactly(0x04030201, 0x08070605, 0x0C0B0A09);
    int[] read = new int[2];
    bus.read(BASE, read, 0, 2);
    assertThat(read).containsExactly(0x01020304, 0x05060708);
    assertThat(bus.read(BASE + 8)).isEqualTo(0x090A0B0C);
  }

  @Test
  void makesNoUnalignedAccessAndNoneOutsideTheWindow() {
    assertThatIllegalArgumentException().isThrownBy(() -> bus.write(BASE + 2, -1));
    assertThatIllegalArgumentException().isThrownBy(() -> bus.read(BASE - 4));
    assertThatIllegalArgumentException().isThrownBy(() -> bus.read(BASE + SIZE));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> bus.write(BASE + SIZE - 4, new int[] {-1, -1}, 0, 2));
    assertThat(crate.getLong(0) | crate.getInt(SIZE - 4)).isZero();
  }

  @Test
  void failsOnceClosed() {
    bus.close();
    bus.close();
    assertThatThrownBy(() -> bus.read(BASE))
        .isInstanceOf(BusException.class)
        .hasMessage("the bus is closed");
  }
}
