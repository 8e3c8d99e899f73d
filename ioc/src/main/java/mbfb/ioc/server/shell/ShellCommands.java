package mbfb.ioc.server.shell;

import java.io.IOException;
import java.io.PrintWriter;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import mbfb.db.Database;
import mbfb.db.core.Client;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Reading;
import mbfb.db.value.TimeFormat;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.db.value.ValueText;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;

/** Runs the lines that are typed at the shell. Use it on the shell's thread only. */
public final class ShellCommands {
  private static final Pattern WORD =
      Pattern.compile("\"((?:[^\"\\\\]|\\\\.)*+)\"|'([^']*+)'|(\\[[^]]*+]|[^\\s,()]++)");
  private static final int SHOWN_ELEMENTS = 100;
  private static final long PUT_WAIT_SECONDS = 2;
  private static final List<String> SUMMARY_FIELDS =
      List.of("NAME", "RTYP", "DESC", "VAL", "EGU", "STAT", "SEVR", "AMSG", "SCAN", "ASG");
  private static final String HELP =
      """
      dbl [PATTERN]      List the records, or those of a type, or those that match, as in *GAIN*
      dbgf PV            Read a field
      dbpf PV VALUE      Write a field; an array as [1, 2]
      dbpr RECORD [1]    Show a record; with 1, all its fields
      casr [1]           Count the clients; with 1, list them
      asInit             Read the access security file again
      exit               Stop the IOC; the boards run on""";

  static final List<String> NAMES =
      List.of("dbl", "dbgf", "dbpf", "dbpr", "casr", "asInit", "help", "exit");

  /** What {@code asInit} does. */
  public interface AccessReloader {
    void reload() throws IOException;
  }

  private final ServedDatabase served;
  private final ClientSession session;
  private final List<ConnectedClients> servers;
  private final AccessReloader accessReloader;
  private final Runnable stop;
  private boolean stopped;

  /** {@code servers} are those whose clients {@code casr} reports. */
  public ShellCommands(
      ServedDatabase served,
      List<ConnectedClients> servers,
      AccessReloader accessReloader,
      Runnable stop) {
    this.served = served;
    this.servers = servers;
    this.accessReloader = accessReloader;
    this.stop = stop;
    String user = ByteText.fromUnicode(System.getProperty("user.name", ""));
    session = served.connect(new Client(user, "console", "local"));
  }

  /**
   * Runs one line, in the form {@code dbpf a 1} or {@code dbpf("a", 1)}. After {@code exit}, no
   * line is run.
   */
  void execute(String line, PrintWriter out) {
    List<String> words =
        line.strip().startsWith("#") ? List.of() : split(ByteText.fromUnicode(line));
    if (words.isEmpty() || stopped) {
      return;
    }
    try {
      switch (words.get(0)) {
        case "dbl" -> list(words.size() > 1 ? words.get(1) : "*", out);
        case "dbgf" -> get(pvArgument(words, 2, "dbgf PV"), out);
        case "dbpf" ->
            put(
                pvArgument(words, 3, "dbpf PV VALUE, with quotes around a text that has spaces"),
                words.get(2),
                out);
        case "dbpr" ->
            print(
                pvArgument(words.subList(0, Math.min(2, words.size())), 2, "dbpr RECORD [1]"),
                isDetailed(words, 2),
                out);
        case "casr" -> servers.forEach(server -> report(server, isDetailed(words, 1), out));
        case "asInit" -> accessReloader.reload();
        case "help" -> out.println(HELP);
        case "exit" -> stop();
        default -> throw new ValueException("there is no command " + words.get(0) + "; try help");
      }
    } catch (ValueException e) {
      out.println("Error: " + ByteText.toPrintable(e.reason()));
    } catch (IOException e) {
      out.println("Error: " + e.getMessage());
    }
    out.flush();
  }

  void stop() {
    stopped = true;
    stop.run();
  }

  boolean hasStopped() {
    return stopped;
  }

  /** The record names, or after a dot the field names, that can follow what has been typed. */
  List<String> complete(String typed) {
    String start = ByteText.fromUnicode(typed);
    int dot = start.indexOf('.');
    Stream<String> names =
        dot < 0
            ? served.records().stream().map(Database.Summary::name)
            : served.fieldsOf(start.substring(0, dot)).stream()
                .map(field -> start.substring(0, dot + 1) + field);
    return names.filter(name -> name.startsWith(start)).map(ByteText::toPrintable).toList();
  }

  private void list(String pattern, PrintWriter out) {
    List<String> parts = List.of(pattern.split("\\*", -1));
    served.records().stream()
        .filter(record -> record.type().equals(pattern) || matches(record.name(), parts))
        .forEach(record -> out.println(ByteText.toPrintable(record.name())));
  }

  /** Whether the name consists of the parts with anything between them. */
  private static boolean matches(String name, List<String> parts) {
    String last = parts.get(parts.size() - 1);
    int position = name.startsWith(parts.get(0)) ? 0 : -1;
    for (String part : parts.subList(0, parts.size() - 1)) {
      int found = position < 0 ? -1 : name.indexOf(part, position);
      position = found < 0 ? -1 : found + part.length();
    }
    return parts.size() == 1
        ? name.equals(last)
        : position >= 0 && name.substring(position).endsWith(last);
  }

  private void get(String name, PrintWriter out) throws ValueException {
    try (ClientChannel channel = open(name)) {
      out.println(show(channel));
    }
  }

  private void put(String name, String text, PrintWriter out) throws ValueException {
    try (ClientChannel channel = open(name)) {
      CompletableFuture<Optional<String>> outcome = channel.putWithCallback(parse(channel, text));
      Optional<String> failure =
          outcome
              .copy()
              .completeOnTimeout(Optional.empty(), PUT_WAIT_SECONDS, TimeUnit.SECONDS)
              .join();
      if (failure.isPresent()) {
        throw new ValueException(channel + ": " + failure.get());
      }
      out.println(show(channel) + (outcome.isDone() ? "" : " (still processing)"));
    }
  }

  private static Value parse(ClientChannel channel, String text) throws ValueException {
    boolean isArray = channel.capacity() > 1 && text.startsWith("[");
    try {
      return isArray ? ValueText.parse(ByteText.toUnicode(text)) : Value.of(text);
    } catch (ValueException e) {
      throw new ValueException(channel.refuse(Value.of(text), e.reason()));
    }
  }

  private void print(String name, boolean allFields, PrintWriter out) throws ValueException {
    String record;
    try (ClientChannel channel = open(name)) {
      record = channel.recordName();
    }
    Set<String> fields = served.fieldsOf(record);
    for (String field :
        allFields
            ? new TreeSet<>(fields)
            : SUMMARY_FIELDS.stream().filter(fields::contains).toList()) {
      try (ClientChannel channel = open(record + "." + field)) {
        out.printf("%-8s%s%n", field + ":", valueOf(channel));
      }
    }
    long time = session.read(record).time();
    out.printf(
        "%-8s%s%n", "TIME:", TimeFormat.parse("%F %T.%06f").format(time, ZoneId.systemDefault()));
  }

  private static void report(ConnectedClients server, boolean detailed, PrintWriter out) {
    List<ConnectedClients.Entry> clients = server.list();
    out.printf(
        Locale.ROOT,
        "%s: %d clients, %d channels, %d subscriptions%n",
        server.description(),
        clients.size(),
        server.channelCount(),
        server.subscriptionCount());
    for (ConnectedClients.Entry entry : detailed ? clients : List.<ConnectedClients.Entry>of()) {
      Client peer = entry.client();
      out.printf(
          Locale.ROOT,
          "  %s on %s (%s): %d channels%n",
          ValueText.quote(peer.user()),
          ValueText.quote(peer.host()),
          peer.address(),
          entry.channels());
    }
  }

  private ClientChannel open(String name) throws ValueException {
    try {
      return session.open(name);
    } catch (ValueException e) {
      throw new ValueException(name + ": " + e.reason());
    }
  }

  private static String show(ClientChannel channel) throws ValueException {
    return "DBF_" + channel.type() + ": " + valueOf(channel);
  }

  private static String valueOf(ClientChannel channel) throws ValueException {
    Reading reading = new Reading();
    channel.read(reading);
    Value value = reading.value();
    String text = ValueText.format(value, SHOWN_ELEMENTS);
    return channel.type() == DataType.ENUM && value.elements() == null
        ? text + " " + ValueText.quote(channel.toText(value))
        : text;
  }

  /** The PV that a command names, if the line has exactly {@code count} words. */
  private static String pvArgument(List<String> words, int count, String usage)
      throws ValueException {
    if (words.size() != count) {
      throw new ValueException("usage: " + usage);
    }
    return words.get(1);
  }

  private static boolean isDetailed(List<String> words, int index) {
    return words.size() > index && !words.get(index).equals("0");
  }

  private static List<String> split(String line) {
    return WORD.matcher(line)
        .results()
        .map(
            word ->
                word.group(1) != null
                    ? word.group(1).replaceAll("\\\\([\"\\\\])", "$1")
                    : Objects.toString(word.group(2), word.group()))
        .toList();
  }
}
