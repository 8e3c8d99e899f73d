package mbfb.ioc.e2e;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.condition.OS;

/** A big-endian file that stands for slots 5 and 6, with no firmware behind it. */
public record PlainCrate(Path file, ByteBuffer words) {
  public static final int ADC = 0;
  public static final int DAC = 0x800000;
  public static final String MMAP = "type = 'mmap'\ndevice = 'window'\nbase = 0x02800000";

  /** Maps the file "window" in a directory, and creates it if need be. */
  public static PlainCrate map(Path directory) throws IOException {
    assumeTrue(OS.LINUX.isCurrentOs(), "the back ends need Linux");
    Path file = directory.resolve("window");
    try (FileChannel channel = FileChannel.open(file, CREATE, READ, WRITE)) {
      return new PlainCrate(file, channel.map(FileChannel.MapMode.READ_WRITE, 0, 16 << 20));
    }
  }

  /** With the two identities, clock lock, and buffers of ten turns. */
  public static PlainCrate withBoards(Path directory) throws IOException {
    PlainCrate crate = map(directory);
    crate.words.putInt(ADC + 0x20, 0x0ADC0123).putInt(DAC + 0x20, 0x0DAC0045);
    crate.words.putInt(ADC, 1).putInt(DAC, 1).putInt(ADC + 0x110, 1199).putInt(DAC + 0x110, 1199);
    return crate;
  }

  /** Writes ioc.toml beside the file, and returns its path. */
  public String configure(String busKeys) throws IOException {
    String text =
        """
        lock_dir = '.'
        [bus]
        %s
        [adc]
        slot = 5
        sw3 = 4
        ram_offset = 0x400000
        [dac]
        slot = 6
        sw3 = 4
        ram_offset = 0x400000
        """
            .formatted(busKeys);
    return Files.writeString(file.resolveSibling("ioc.toml"), text).toString();
  }

  /** Both boards' registers, with zeros for the stop addresses. */
  public byte[] registers() {
    byte[] bytes = new byte[0x600];
    words.get(ADC, bytes, 0, 0x300).get(DAC, bytes, 0x300, 0x300);
    ByteBuffer.wrap(bytes).putInt(0x40, 0).putInt(0x340, 0);
    return bytes;
  }
}
