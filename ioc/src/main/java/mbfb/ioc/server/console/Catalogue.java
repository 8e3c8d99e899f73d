package mbfb.ioc.server.console;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import mbfb.db.Database;
import mbfb.db.value.ByteText;
import mbfb.ioc.displays.ScreenTags;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.ClientSession;

/** The list of all records, for the PV table. Use it only on the thread that runs the sessions. */
final class Catalogue {
  static final int PAGE = 100;
  private static final int MAX_WORDS = 16;

  private final ConsoleSite site;
  private final Map<String, Database.Summary> records = new TreeMap<>();

  Catalogue(ConsoleSite site) {
    this.site = site;
  }

  private Map<String, Database.Summary> records() {
    if (records.isEmpty()) {
      site.served().records().forEach(record -> records.put(record.name(), record));
    }
    return records;
  }

  /** The tags of the channel's record. */
  ScreenTags tagsOf(ClientChannel channel) {
    Database.Summary record = records().get(channel.recordName());
    return new ScreenTags(record == null ? Map.of() : record.infos());
  }

  /** The records that are tagged for the alarm list, each with its summary and guidance. */
  JsonArray alarmList() {
    JsonArray list = new JsonArray();
    for (Database.Summary record : records().values()) {
      ScreenTags tags = new ScreenTags(record.infos());
      Optional<ScreenTags.Alarm> alarm = tags.alarm();
      if (alarm.isPresent()) {
        JsonObject entry = new JsonObject();
        entry.addProperty("name", ByteText.toUnicode(record.name()));
        entry.addProperty("summary", alarm.get().summary());
        entry.addProperty("guidance", alarm.get().guidance());
        entry.addProperty("reasonPv", tags.reasonPv());
        entry.addProperty("acknowledgePv", tags.acknowledgePv());
        list.add(entry);
      }
    }
    return list;
  }

  /** Finds the records that have each word, in any case, in their name, type or description. */
  JsonObject search(ClientSession session, Request.Search request) {
    List<String> words =
        Arrays.asList(request.words().strip().toLowerCase(Locale.ROOT).split("\\s+", MAX_WORDS));
    JsonArray page = new JsonArray();
    int total = 0;
    for (Database.Summary record : records().values()) {
      String name = ByteText.toUnicode(record.name());
      String description = ConsoleSite.textField(session, record.name(), "DESC");
      String text = (name + " " + record.type() + " " + description).toLowerCase(Locale.ROOT);
      if (words.stream().allMatch(text::contains)
          && total++ >= request.skip()
          && page.size() < PAGE) {
        JsonObject row = new JsonObject();
        row.addProperty("name", name);
        row.addProperty("type", record.type());
        row.addProperty("description", description);
        page.add(row);
      }
    }
    JsonObject reply = new JsonObject();
    reply.addProperty("id", request.id());
    reply.addProperty("total", total);
    reply.add("records", page);
    return reply;
  }
}
