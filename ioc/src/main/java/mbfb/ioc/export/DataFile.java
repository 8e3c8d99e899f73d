package mbfb.ioc.export;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.reflect.Array;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.Machine;
import mbfb.driver.Registers;

/**
 * The named texts, numbers and arrays that go into a file of any {@link FileFormat}, and that a
 * {@link DataReader} gives back. Values are copied when they are added, and a name can be used only
 * once. In HDF5, a slash in a name makes a group.
 */
public final class DataFile {
  private final Map<String, Member> members = new LinkedHashMap<>();

  /** Starts a part of a file, such as a {@link #group}. */
  public DataFile() {}

  /** Starts a file with the members {@code format} and {@code format_version}. */
  public DataFile(String format, int version) {
    text("format", format);
    integer("format_version", version);
  }

  @CanIgnoreReturnValue
  public DataFile text(String name, String text) {
    return add(name, Member.of(text));
  }

  @CanIgnoreReturnValue
  public DataFile integer(String name, long value) {
    return add(name, Member.of(new long[] {value}));
  }

  @CanIgnoreReturnValue
  public DataFile real(String name, double value) {
    return add(name, Member.of(new double[] {value}));
  }

  /**
   * Adds an array of any primitive type of number, in row-major order. With no {@code shape} it has
   * one dimension.
   */
  @CanIgnoreReturnValue
  public DataFile array(String name, Object numbers, int... shape) {
    return add(
        name, Member.of(numbers, shape.length == 0 ? new int[] {Array.getLength(numbers)} : shape));
  }

  /** Adds whole turns of samples, as signed bytes with one row for each turn. */
  @CanIgnoreReturnValue
  public DataFile samples(String name, short[] samples) {
    byte[] bytes = new byte[samples.length];
    for (int i = 0; i < samples.length; i++) {
      bytes[i] = (byte) samples[i];
    }
    return add(
        name, new Member(Member.Type.INT8, bytes, bytes.length / Machine.BUNCHES, Machine.BUNCHES));
  }

  /** Adds each setting of a board under the name of its PV, with the taps as one array. */
  @CanIgnoreReturnValue
  public DataFile settings(BoardType board, Registers registers) {
    for (Field field : Field.of(board)) {
      if (field.isSetting() && !Field.TAPS.contains(field)) {
        integer(board + ":" + field, registers.get(field));
      }
    }
    return board == BoardType.ADC ? array("ADC:FIR", registers.taps()) : this;
  }

  /** Adds what an analysis has to know of the firmware, named as in the configuration. */
  @CanIgnoreReturnValue
  public DataFile firmware(Firmware firmware) {
    return text("adc_ram", firmware.adcRam())
        .text("tap_order", firmware.oldestTapFirst() ? "oldest_first" : "newest_first")
        .integer("iir_shift", firmware.iirShift())
        .integer("fir_shift", firmware.firShift());
  }

  /** Adds the members of a part, as a group. */
  @CanIgnoreReturnValue
  public DataFile group(String name, DataFile part) {
    part.members.forEach((inner, member) -> add(name + "/" + inner, member));
    return this;
  }

  /** Writes a NumPy archive, and closes {@code out}. */
  public void writeNpz(OutputStream out) throws IOException {
    Npz.write(this, out);
  }

  Map<String, Member> members() {
    return Collections.unmodifiableMap(members);
  }

  @CanIgnoreReturnValue
  DataFile add(String name, Member member) {
    if (members.putIfAbsent(name, member) != null) {
      throw new IllegalArgumentException(name + " is in the file already");
    }
    return this;
  }
}
