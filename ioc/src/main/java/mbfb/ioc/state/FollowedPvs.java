package mbfb.ioc.state;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import mbfb.db.Database;
import mbfb.db.core.RemoteChannels;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Elements;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/** Follows some PVs, of this IOC or of others, so that their values are at hand with no wait. */
public final class FollowedPvs implements AutoCloseable {
  private static final DeviceResult MISSING =
      DeviceResult.DONE.withAlarm(AlarmStatus.LINK, Severity.INVALID, "not connected");

  private final Database database;
  private final List<String> names;
  private final Map<String, DeviceResult> remote = new ConcurrentHashMap<>();
  private final List<RemoteChannels.Connection> connections = new ArrayList<>();

  /** Starts to connect to those that are not in the database. */
  public FollowedPvs(List<String> names, Database database, RemoteChannels channels) {
    this.names = names;
    this.database = database;
    for (String name : names) {
      if (!database.exists(name)) {
        connections.add(channels.open(name, true, new Listener(name)));
      }
    }
  }

  /** Returns each PV's value and alarm. One that is not connected is INVALID. */
  public Map<String, DeviceResult> read() {
    Map<String, DeviceResult> values = new LinkedHashMap<>();
    for (String name : names) {
      values.put(name, database.exists(name) ? local(name) : remote.getOrDefault(name, MISSING));
    }
    return values;
  }

  @Override
  public void close() {
    connections.forEach(RemoteChannels.Connection::close);
  }

  private DeviceResult local(String name) {
    try {
      Reading reading = new Reading();
      database.open(name).read(reading);
      return copy(reading);
    } catch (ValueException e) {
      return MISSING;
    }
  }

  private static DeviceResult copy(Reading reading) {
    Severity severity =
        List.of(Severity.values()).get(Math.min(reading.severity(), Severity.INVALID.code()));
    Value value = reading.value().copy();
    Elements array = value.elements();
    // Channel Access delivers a single number as an array of one.
    return DeviceResult.of(array != null && array.length() == 1 ? array.get(0, value) : value)
        .withAlarm(AlarmStatus.LINK, severity, "");
  }

  private final class Listener implements RemoteChannels.Listener {
    private final String name;

    Listener(String name) {
      this.name = name;
    }

    @Override
    public void updated(Reading reading) {
      remote.put(name, copy(reading));
    }

    @Override
    public void disconnected() {
      remote.remove(name);
    }
  }
}
