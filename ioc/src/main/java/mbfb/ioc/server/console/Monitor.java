package mbfb.ioc.server.console;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.List;
import java.util.Objects;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.EventMask;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.ioc.displays.ScreenTags;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.ClientMonitor;
import mbfb.ioc.server.ClientSession;
import org.jspecify.annotations.Nullable;

/** A browser's subscription. It turns events into the JSON that {@code pv.js} expects. */
final class Monitor extends ClientMonitor {
  private static final int BRIEF_ELEMENTS = 16;
  private static final int MAX_STRINGS = 1000;
  private static final List<AlarmStatus> STATUSES = List.of(AlarmStatus.values());

  /** An event as JSON and, if it is an array that is sent as binary, its numbers. */
  record Update(JsonObject json, @Nullable Reduction array) {}

  private final ClientSession session;
  private final Request.Subscribe request;
  private final ScreenTags tags;
  private @Nullable JsonObject sentMetadata;

  Monitor(
      ClientSession session, ClientChannel channel, Request.Subscribe request, ScreenTags tags) {
    super(channel, EventMask.VALUE | EventMask.ALARM | EventMask.PROPERTY);
    this.session = session;
    this.request = request;
    this.tags = tags;
  }

  int id() {
    return request.id();
  }

  Update update(Reading reading) {
    JsonObject json = new JsonObject();
    json.addProperty("id", request.id());

    JsonObject metadata = describe();
    if (!metadata.equals(sentMetadata)) {
      json.add("meta", metadata);
      sentMetadata = metadata;
    }
    addAlarmAndTime(reading, json);
    Value value = reading.value();
    Elements array = value.elements();
    json.addProperty("length", value.length());
    boolean brief = request.view() == Request.View.BRIEF;
    if (array != null && !brief && array.type() != DataType.STRING) {
      return new Update(json, Reduction.of(array, request.view(), request.turns()));
    }
    json.add("texts", texts(value, brief ? BRIEF_ELEMENTS : MAX_STRINGS));
    return new Update(json, null);
  }

  private void addAlarmAndTime(Reading reading, JsonObject json) {
    json.addProperty("severity", reading.severity());
    if (reading.severity() > 0) {
      int status = reading.status();
      json.addProperty("status", status < STATUSES.size() ? STATUSES.get(status).name() : "");
      json.addProperty("reason", ConsoleSite.textField(session, channel().recordName(), "AMSG"));
    }
    if (reading.time() != 0) {
      json.addProperty("time", EpicsTime.toInstant(reading.time()).toEpochMilli());
    }
  }

  /** Numbers go as text too, since JSON has neither NaN nor 64-bit integers. */
  private static JsonArray texts(Value value, int most) {
    JsonArray texts = new JsonArray();
    Elements array = value.elements();
    for (int i = 0; i < Math.min(most, value.length()); i++) {
      texts.add(ByteText.toUnicode((array == null ? value : array.get(i, new Value())).toString()));
    }
    return texts;
  }

  private JsonObject describe() {
    ClientChannel channel = channel();
    Metadata metadata = new Metadata();
    channel.describe(metadata);
    JsonObject json = new JsonObject();
    json.addProperty("kind", kindOf(channel.type()));
    json.addProperty("array", channel.capacity() > 1);
    json.addProperty("description", ConsoleSite.textField(session, channel.recordName(), "DESC"));
    json.addProperty("help", tags.help());
    json.addProperty("warning", tags.warning());
    JsonArray warningValues = new JsonArray();
    tags.warningValues().forEach(warningValues::add);
    json.add("warningValues", warningValues);
    json.addProperty("warningCondition", tags.warningCondition());
    json.addProperty("units", ByteText.toUnicode(metadata.units));
    json.addProperty("precision", metadata.precision);
    json.addProperty("denial", Objects.requireNonNullElse(channel.whyNotWritable(), ""));
    JsonArray labels = new JsonArray();
    metadata.labels.forEach(label -> labels.add(ByteText.toUnicode(label)));
    json.add("labels", labels);
    JsonArray range = new JsonArray();
    Metadata.Range control = metadata.control;
    if (control.low < control.high && Double.isFinite(control.high - control.low)) {
      range.add(control.low);
      range.add(control.high);
    }
    json.add("range", range);
    return json;
  }

  private static String kindOf(DataType type) {
    return switch (type) {
      case STRING -> "text";
      case ENUM -> "enum";
      case FLOAT, DOUBLE -> "real";
      default -> "whole";
    };
  }
}
