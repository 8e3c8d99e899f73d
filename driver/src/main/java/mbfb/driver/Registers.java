package mbfb.driver;

import java.util.Arrays;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An immutable reading of all the registers of one board. */
public final class Registers {
  private final int[] words;

  /** Takes over an array indexed by {@link #index}. */
  Registers(int[] words) {
    this.words = words;
  }

  static int index(Register register) {
    return register.offset() / 16;
  }

  public int word(Register register) {
    return words[index(register)];
  }

  public int get(Field field) {
    return field.extract(word(field.register()));
  }

  public boolean isSet(Field flag) {
    return get(flag) != 0;
  }

  public Commute commute() {
    return Commute.in(word(Register.CONTROL));
  }

  /** The ADC's FIR coefficients. */
  public int[] taps() {
    return Field.TAPS.stream().mapToInt(this::get).toArray();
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

  /** Whether the board is set to do its part in a closed loop. */
  public boolean isSetToPass() {
    return isEnabled() && commute().passes() && !isSet(Field.FPDP_RESET);
  }

  /** The board's state in a few words. */
  public String describeState() {
    if (!isEnabled()) {
      return isFreshFromReset() ? "fresh from reset" : "stopped";
    }
    String route = Field.COMMUTE.labels().get(get(Field.COMMUTE));
    return "enabled (%s), %s"
        .formatted(route, isSet(Field.DVALID) ? "data on the link" : "no data on the link");
  }

  /** A copy with some fields changed. */
  public Registers with(Map<Field, Integer> values) {
    int[] copy = words.clone();
    values.forEach(
        (field, value) -> {
          int index = index(field.register());
          copy[index] = field.insert(copy[index], value);
        });
    return new Registers(copy);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Registers that && Arrays.equals(words, that.words);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(words);
  }
}
