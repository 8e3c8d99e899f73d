package mbfb.driver.crate;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.driver.Registers;
import mbfb.driver.SampleFormat;

/** One reading of a ring buffer. All its readers share the arrays, so none may change them. */
public final class Capture {
  private final Instant time;
  private final Registers registers;
  private final byte[] raw;
  private final short[] samples;
  private final int bunchOffset;

  /**
   * Puts a RAM image into time order.
   *
   * @param maxTurns how many of the newest turns to keep
   * @param oldest the index in the image of its oldest sample
   */
  Capture(
      Instant time,
      Registers registers,
      int[] image,
      int oldest,
      int maxTurns,
      int bunchOffset,
      SampleFormat format) {
    this.time = time;
    this.registers = registers;
    this.bunchOffset = bunchOffset;
    raw = new byte[image.length * Integer.BYTES];
    ByteBuffer.wrap(raw).asIntBuffer().put(image);

    int skipped = Math.floorMod(bunchOffset - oldest, Machine.BUNCHES);
    int turns = Math.max(0, raw.length - skipped) / Machine.BUNCHES;
    skipped += Math.max(0, turns - maxTurns) * Machine.BUNCHES;
    samples = new short[Math.min(turns, maxTurns) * Machine.BUNCHES];
    int first = (oldest + skipped) % raw.length;
    int beforeWrap = Math.min(samples.length, raw.length - first);
    byte[] decoded = format.equals(SampleFormat.DEFAULT) ? raw : format.decode(image);
    for (int i = 0; i < beforeWrap; i++) {
      samples[i] = decoded[first + i];
    }
    for (int i = beforeWrap; i < samples.length; i++) {
      samples[i] = decoded[i - beforeWrap];
    }
  }

  /** Takes over whole turns that were read from a file. Such a capture has no {@link #raw} RAM. */
  public Capture(Instant time, Registers registers, short[] samples) {
    this(time, registers, samples, 0);
  }

  private Capture(Instant time, Registers registers, short[] samples, int bunchOffset) {
    this.time = time;
    this.registers = registers;
    this.samples = samples;
    this.bunchOffset = bunchOffset;
    raw = new byte[0];
  }

  /** Returns at most this many of the newest turns, as a capture with no {@link #raw} RAM. */
  public Capture newest(int turns) {
    int from = Math.max(0, turns() - turns) * Machine.BUNCHES;
    return new Capture(
        time, registers, Arrays.copyOfRange(samples, from, samples.length), bunchOffset);
  }

  /** The place in a turn of the RAM that is bunch 0 of the {@link #samples}. */
  public int bunchOffset() {
    return bunchOffset;
  }

  /** When the reading began, which for a recording board is just after its newest turn. */
  public Instant time() {
    return time;
  }

  /** The board's registers at that time, with the commute mode from before the freeze. */
  public Registers registers() {
    return registers;
  }

  /** The RAM up to the last address, byte for byte in address order. */
  public byte[] raw() {
    return raw;
  }

  /** Whole turns of signed samples, oldest first and bunch 0 first. */
  public short[] samples() {
    return samples;
  }

  public int turns() {
    return samples.length / Machine.BUNCHES;
  }

  /**
   * False if the buffer is not whole turns long. The samples are then in order, but their bunch
   * numbers are unknown.
   */
  public boolean knowsBunches() {
    return RamLayout.isWholeTurns(registers.get(Field.LAST_ADDR));
  }
}
