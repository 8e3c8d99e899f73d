package mbfb.driver;

import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An immutable reading of all the registers of one board. */
public final class Registers {
  private final int[] words;
  private final boolean muted;

  /** Takes over an array that is indexed by {@link #index}. */
  Registers(int[] words, boolean muted) {
    this.words = words;
    this.muted = muted;
  }

  /** Returns registers that hold these values and else zeros, for settings that a file gives. */
  public static Registers of(Map<Field, Integer> values) {
    return new Registers(new int[Register.SPACE / Integer.BYTES], false).with(values);
  }

  static int index(Register register) {
    return register.offset() / Integer.BYTES;
  }

  public int word(Register register) {
    return words[index(register)];
  }

  public int get(Field field) {
    return field.extract(word(field.register()));
  }

  /** Returns the values of some fields, in a map that the caller may change. */
  public Map<Field, Integer> values(Collection<Field> fields) {
    Map<Field, Integer> values = new EnumMap<>(Field.class);
    fields.forEach(field -> values.put(field, get(field)));
    return values;
  }

  public boolean isSet(Field flag) {
    return get(flag) != 0;
  }

  public Commute commute() {
    return Commute.in(word(Register.CONTROL));
  }

  /** Returns the ADC's FIR coefficients, in the order of their addresses. */
  public int[] taps() {
    return Field.TAPS.stream().mapToInt(this::get).toArray();
  }

  /** Whether the driver keeps the loop open with taps of zero. See {@link AdcBoard#mute}. */
  public boolean isMuted() {
    return muted;
  }

  /** Whether acquisition is enabled, so that the board runs or waits only for its start. */
  public boolean isEnabled() {
    return isSet(Field.ACQ_ENABLE);
  }

  /** Whether the control register is as a reset or a power cycle leaves it. */
  public boolean isFreshFromReset() {
    return word(Register.CONTROL) == Field.FPDP_RESET.mask();
  }

  /** Whether the board is set to record. It does so once it has started and has input. */
  public boolean isSetToRecord() {
    return isEnabled() && commute().records();
  }

  /** Whether the board is set to pass its input on, as both boards must be in a closed loop. */
  public boolean isSetToPass() {
    return isEnabled() && commute().passes() && !isSet(Field.FPDP_RESET);
  }

  /** Whether an ADC is set to send data over the link, be it kicks or its RAM. */
  public boolean isSetToSend() {
    return isEnabled() && commute() != Commute.RECORD && !isSet(Field.FPDP_RESET);
  }

  /** Describes the board's state in a few words. */
  public String describeState() {
    if (!isEnabled()) {
      return isFreshFromReset() ? "fresh from reset" : "stopped";
    }
    String route = Field.COMMUTE.labels().get(get(Field.COMMUTE));
    return "enabled (%s), %s"
        .formatted(route, isSet(Field.DVALID) ? "data on the link" : "no data on the link");
  }

  /** Returns a copy with some fields changed. */
  public Registers with(Map<Field, Integer> values) {
    int[] copy = words.clone();
    values.forEach(
        (field, value) -> {
          int index = index(field.register());
          copy[index] = field.insert(copy[index], value);
        });
    return new Registers(copy, muted);
  }

  public Registers withMuted(boolean nowMuted) {
    return new Registers(words, nowMuted);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Registers that
        && Arrays.equals(words, that.words)
        && muted == that.muted;
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(words);
  }
}
