package mbfb.ioc.server.console;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.List;
import mbfb.db.core.Channel;
import mbfb.db.core.Client;
import mbfb.db.core.Subscription;
import mbfb.db.load.AccessRules.Rights;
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
import org.jspecify.annotations.Nullable;

/** A browser's subscription, which words its events as the pages' {@code pv.js} reads them. */
final class Monitor extends Subscription {
  private static final int BRIEF_ELEMENTS = 16;
  private static final int MOST_STRINGS = 1000;
  private static final List<AlarmStatus> STATUSES = List.of(AlarmStatus.values());

  /** An event, with the numbers of an array that goes as binary. */
  record Update(JsonObject json, @Nullable Reduction array) {}

  private final ConsoleSite site;
  private final Client client;
  private final Request.Subscribe request;
  private final ScreenTags tags;
  private @Nullable JsonObject sentMetadata;

  Monitor(
      ConsoleSite site,
      Client client,
      Channel channel,
      Request.Subscribe request,
      ScreenTags tags) {
    super(channel, EventMask.VALUE | EventMask.ALARM | EventMask.PROPERTY);
    this.site = site;
    this.client = client;
    this.request = request;
    this.tags = tags;
  }

  Update update(Reading reading) {
    JsonObject json = new JsonObject();
    json.addProperty("id", request.id());
    Rights rights = site.rightsOf(client, channel());
    if (!rights.canRead()) {
      json.addProperty("error", "no read access");
      return new Update(json, null);
    }
    JsonObject metadata = describe(rights);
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
    json.add("texts", texts(value, brief ? BRIEF_ELEMENTS : MOST_STRINGS));
    return new Update(json, null);
  }

  private void addAlarmAndTime(Reading reading, JsonObject json) {
    json.addProperty("severity", reading.severity());
    if (reading.severity() > 0) {
      int status = reading.status();
      json.addProperty("status", status < STATUSES.size() ? STATUSES.get(status).name() : "");
      json.addProperty("reason", site.textField(client, channel().recordName(), "AMSG"));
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

  private JsonObject describe(Rights rights) {
    Channel channel = channel();
    Metadata metadata = new Metadata();
    channel.describe(metadata);
    JsonObject json = new JsonObject();
    json.addProperty("kind", kindOf(channel.type()));
    json.addProperty("array", channel.capacity() > 1);
    json.addProperty("description", site.textField(client, channel.recordName(), "DESC"));
    json.addProperty("help", tags.help());
    json.addProperty("warning", tags.warning());
    JsonArray warningValues = new JsonArray();
    tags.warningValues().forEach(warningValues::add);
    json.add("warningValues", warningValues);
    json.addProperty("units", ByteText.toUnicode(metadata.units));
    json.addProperty("precision", metadata.precision);
    json.addProperty("denial", rights.canWrite() ? "" : site.whyNoWrite(channel));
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
