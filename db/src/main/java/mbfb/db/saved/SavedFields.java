package mbfb.db.saved;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import mbfb.db.core.Channel;
import mbfb.db.core.PutCallback;
import mbfb.db.core.SettingAccess;
import mbfb.db.value.ByteText;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.db.value.ValueText;
import org.jspecify.annotations.Nullable;

/**
 * Saves and restores the fields that are named in tags such as {@code info(autosaveFields, "VAL
 * EGU")}.
 */
public final class SavedFields {

  /** How long to wait for a device to complete a put. Any device that answers at all is faster. */
  private static final long DEVICE_SECONDS = 10;

  private final List<Channel> channels;

  /** Takes the tagged fields, in the order in which they are to be restored. */
  public SavedFields(List<Channel> channels) {
    this.channels = channels;
  }

  public List<Channel> channels() {
    return channels;
  }

  /** Adds the present values. A device's value is left out while it is unknown or being written. */
  public void addTo(Map<String, Value> settings) {
    for (Channel channel : channels) {
      Value value = SettingAccess.read(channel);
      if (value != null) {
        settings.put(channel.toString(), value);
      }
    }
  }

  /**
   * Restores the fields that have no device support. Call this before the database starts. It
   * returns a message for each field that failed.
   */
  public Map<Channel, String> restoreSoft(Map<String, Value> settings) {
    Map<Channel, String> failures = new LinkedHashMap<>();
    for (Channel channel : channels) {
      Value value = settings.get(channel.toString());
      try {
        if (value != null && !SettingAccess.belongsToDevice(channel)) {
          SettingAccess.restore(channel, value);
        }
      } catch (ValueException e) {
        failures.put(channel, report(channel, value, e.reason()));
      }
    }
    return failures;
  }

  /**
   * Puts the saved values to the records with device support, and waits for each. Call this once
   * the database runs. It returns a message for each field that failed.
   */
  public Map<Channel, String> restoreDevices(Map<String, Value> settings) {
    Map<Channel, String> failures = new LinkedHashMap<>();
    for (Channel channel : channels) {
      Value value = settings.get(channel.toString());
      if (value != null
          && SettingAccess.belongsToDevice(channel)
          && !value.hasSameContent(SettingAccess.read(channel))) {
        put(channel, value)
            .ifPresent(reason -> failures.put(channel, report(channel, value, reason)));
      }
    }
    return failures;
  }

  /** Puts a value and waits for completion. Returns the reason if the put failed. */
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
