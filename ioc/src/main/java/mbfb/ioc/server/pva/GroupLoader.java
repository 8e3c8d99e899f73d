package mbfb.ioc.server.pva;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import mbfb.db.Database;
import mbfb.db.core.Client;
import mbfb.db.load.RelaxedJson;
import mbfb.db.value.ByteText;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.ServedDatabase;
import org.jspecify.annotations.Nullable;

/**
 * Merges the {@code info(Q:group)} tags of all records into groups. As in QSRV2, a mistake does not
 * stop the IOC. It is reported, and the whole group is left out, so that no client gets a part of
 * one.
 */
final class GroupLoader {
  private static final int MAX_FIELDS = 1024;
  private static final Set<String> OPTIONS =
      Set.of("+type", "+channel", "+id", "+putorder", "+trigger", "+const");

  /** What the tags have said about one group so far. */
  private static final class Draft {
    final Map<String, Map<String, @Nullable Object>> fields = new HashMap<>();
    String id = "";
    boolean broken;
  }

  private final Map<String, Draft> drafts = new TreeMap<>();
  private final Consumer<String> mistakes;

  private GroupLoader(Consumer<String> mistakes) {
    this.mistakes = mistakes;
  }

  /** Returns the sound groups by name, and gives {@code mistakes} a line for each that is not. */
  static Map<String, Group> load(ServedDatabase served, Consumer<String> mistakes) {
    GroupLoader loader = new GroupLoader(mistakes);
    for (Database.Summary record : served.records()) {
      String tag = record.infos().get("Q:group");
      if (tag != null) {
        loader.read(record.name(), tag);
      }
    }
    Map<String, Group> groups = new HashMap<>();
    try (ClientSession trial = served.connect(new Client("", "", ""))) {
      loader.drafts.forEach(
          (name, draft) -> {
            try {
              if (served.exists(name)) {
                throw new IllegalArgumentException("a record has the same name");
              }
              if (!draft.broken) {
                Group group = groupOf(draft);
                group.open(0, trial).close();
                groups.put(name, group);
              }
            } catch (IllegalArgumentException | ValueException e) {
              loader.report("the group " + name + " is left out", e);
            }
          });
    }
    return groups;
  }

  private void read(String record, String tag) {
    Map<?, ?> groups;
    try {
      groups = objectOf(RelaxedJson.parse(tag), "the tag");
    } catch (IllegalArgumentException e) {
      report("info(Q:group) in " + record + " is ignored", e);
      return;
    }
    groups.forEach(
        (name, fragment) -> {
          Draft draft = drafts.computeIfAbsent(name.toString(), unused -> new Draft());
          try {
            objectOf(fragment, "a group")
                .forEach((key, value) -> merge(draft, record, key.toString(), value));
          } catch (IllegalArgumentException e) {
            draft.broken = true;
            report("the group " + name + " is left out, because of info(Q:group) in " + record, e);
          }
        });
  }

  /**
   * Every group is atomic, because one lock guards all records. So {@code +atomic} has no effect.
   */
  private static void merge(Draft draft, String record, String key, @Nullable Object value) {
    if (key.equals("+id")) {
      draft.id = textOf(value, key);
    } else if (key.startsWith("+") && !key.equals("+atomic")) {
      throw new IllegalArgumentException("a group has no option " + key);
    } else if (!key.equals("+atomic")) {
      Map<String, @Nullable Object> options =
          draft.fields.computeIfAbsent(key, path -> new HashMap<>());
      objectOf(value, key)
          .forEach(
              (option, setting) -> {
                if (!OPTIONS.contains(option.toString())) {
                  throw new IllegalArgumentException("a field has no option " + option);
                }
                options.put(
                    option.toString(),
                    option.equals("+channel")
                        ? record + "." + textOf(setting, "+channel")
                        : setting);
              });
    }
  }

  private static Group groupOf(Draft draft) {
    if (draft.fields.size() > MAX_FIELDS) {
      throw new IllegalArgumentException("it has more than " + MAX_FIELDS + " fields");
    }
    List<Group.Field> fields = new ArrayList<>();
    draft.fields.forEach((path, options) -> fields.add(fieldOf(path, options)));
    return new Group(draft.id, fields);
  }

  private static Group.Field fieldOf(String path, Map<String, @Nullable Object> options) {
    String type = textOf(options.getOrDefault("+type", "scalar"), "+type");
    Group.Mapping mapping =
        Arrays.stream(Group.Mapping.values())
            .filter(known -> known.name().toLowerCase(Locale.ROOT).equals(type))
            .findFirst()
            .orElseThrow(() -> new IllegalArgumentException("there is no +type " + type));
    if (mapping.needsChannel() && !options.containsKey("+channel")) {
      throw new IllegalArgumentException(path + " needs a +channel");
    }
    if (path.isEmpty() && mapping != Group.Mapping.META) {
      throw new IllegalArgumentException("only a field of +type meta can have an empty name");
    }
    Object order = options.get("+putorder");
    if (order != null && !order.toString().matches("-?\\d{1,18}")) {
      throw new IllegalArgumentException(path + " needs a +putorder that is a whole number");
    }
    String triggers = textOf(options.getOrDefault("+trigger", ""), "+trigger");
    return new Group.Field(
        path,
        mapping,
        textOf(options.getOrDefault("+channel", ""), "+channel"),
        textOf(options.getOrDefault("+id", ""), "+id"),
        order == null ? null : Long.valueOf(order.toString()),
        triggers.isEmpty() ? List.of() : List.of(triggers.split("\\s*,\\s*", -1)),
        options.get("+const"));
  }

  private static Map<?, ?> objectOf(@Nullable Object json, String what) {
    if (json instanceof Map<?, ?> object) {
      return object;
    }
    throw new IllegalArgumentException(what + " must be a JSON object");
  }

  private static String textOf(@Nullable Object json, String what) {
    if (json instanceof String text) {
      return text;
    }
    throw new IllegalArgumentException(what + " must be a string");
  }

  private void report(String consequence, Exception cause) {
    mistakes.accept(ByteText.toPrintable(consequence + ": " + cause.getMessage()));
  }
}
