package mbfb.driver;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * How a board's RAM holds its 8-bit samples, four in each word.
 *
 * @param offsetBinary whether a sample of 0 is coded as 0x80, and not in two's complement
 * @param lowByteFirst whether the earliest sample of a word is in bits 7-0, and not in bits 31-24
 */
public record SampleFormat(boolean offsetBinary, boolean lowByteFirst) {
  public static final SampleFormat DEFAULT = new SampleFormat(false, false);

  /** Returns the signed samples of some words, in the order of time. */
  public byte[] decode(int[] words) {
    byte[] samples = new byte[words.length * RamLayout.SAMPLES_PER_WORD];
    ByteBuffer.wrap(samples).order(order()).asIntBuffer().put(words);
    for (int i = 0; offsetBinary && i < samples.length; i++) {
      samples[i] ^= Byte.MIN_VALUE;
    }
    return samples;
  }

  /** Returns the words that hold these signed samples, whose number is a multiple of four. */
  public int[] encode(byte[] samples) {
    int[] words = new int[samples.length / RamLayout.SAMPLES_PER_WORD];
    ByteBuffer.wrap(samples).order(order()).asIntBuffer().get(words);
    for (int i = 0; offsetBinary && i < words.length; i++) {
      words[i] ^= 0x80808080;
    }
    return words;
  }

  private ByteOrder order() {
    return lowByteFirst ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN;
  }
}
