package mbfb.db.saved;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import mbfb.db.core.Channel;
import mbfb.db.core.PutCallback;
import mbfb.db.value.ByteText;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.db.value.ValueText;
import org.jspecify.annotations.Nullable;

/** The fields that {@code info(autosaveFields, "VAL EGU")} tags name. */
public final class SavedFields {

  /** Long enough for a device that answers at all. */
  private static final long DEVICE_SECONDS = 10;

  private final List<Channel> channels;

  /** The fields that were tagged, in an order in which they can be restored. */
  public SavedFields(List<Channel> channels) {
    this.channels = channels;
  }

  public List<Channel> channels() {
    return channels;
  }

  /** Adds the present values. A device's value is left out while it is unknown or being written. */
  public void addTo(Map<String, Value> settings) {
    for (Channel channel : channels) {
      Value value = channel.readSetting();
      if (value != null) {
        settings.put(channel.toString(), value);
      }
    }
  }

  /**
   * Stores the fields that no device stands behind, before the database starts; returns failures.
   */
  public Map<Channel, String> restoreSoft(Map<String, Value> settings) {
    Map<Channel, String> failures = new LinkedHashMap<>();
    for (Channel channel : channels) {
      Value value = settings.get(channel.toString());
      try {
        if (value != null && !channel.belongsToDevice()) {
          channel.restore(value);
        }
      } catch (ValueException e) {
        failures.put(channel, report(channel, value, e.reason()));
      }
    }
    return failures;
  }

  /** Puts the values of devices, once the database runs, and waits for them; returns failures. */
  public Map<Channel, String> restoreDevices(Map<String, Value> settings) {
    Map<Channel, String> failures = new LinkedHashMap<>();
    for (Channel channel : channels) {
      Value value = settings.get(channel.toString());
      if (value != null
          && channel.belongsToDevice()
          && !value.hasSameContent(channel.readSetting())) {
        put(channel, value)
            .ifPresent(reason -> failures.put(channel, report(channel, value, reason)));
      }
    }
    return failures;
  }

  /** Puts a value and waits until that is done; returns why it failed, if it did. */
  public static Optional<String> put(Channel channel, Value value) {
    return PutCallback.put(channel, value)
        .completeOnTimeout(Optional.of("no answer"), DEVICE_SECONDS, TimeUnit.SECONDS)
        .join();
  }

  private static String report(Channel channel, @Nullable Value value, String reason) {
    return "cannot restore "
        + channel
        + " to "
        + ValueText.format(requireNonNull(value), 16)
        + ": "
        + ByteText.toPrintable(reason);
  }
}
