package mbfb.ioc.server.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonArray;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mbfb.db.value.ByteText;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
import mbfb.db.value.ValueException;
import mbfb.driver.BoardType;
import mbfb.ioc.export.CaptureFile;
import mbfb.ioc.export.FileFormat;
import mbfb.ioc.feedback.PostMortemFolder;
import mbfb.ioc.server.ClientSession;

/** Serves captures, post-mortems and measurements as files, to a client that may read their PVs. */
final class Downloads {
  static final String PATH = "/files/";
  private static final Pattern CAPTURE = Pattern.compile(PATH + "(ADC|DAC)\\.(npz|h5|csv)");
  private static final String POST_MORTEMS = PATH + "post-mortem/";
  private static final String MEASUREMENTS = PATH + "measurements/";

  private final ConsoleSite site;
  private final ClientSession session;
  private final PastMeasurements measurements;

  Downloads(ConsoleSite site, ClientSession session, PastMeasurements measurements) {
    this.measurements = measurements;
    this.site = site;
    this.session = session;
  }

  Reply at(String path) throws IOException {
    Matcher capture = CAPTURE.matcher(path);
    try {
      if (capture.matches()) {
        return capture(BoardType.valueOf(capture.group(1)), capture.group(2));
      }
      if (path.startsWith(MEASUREMENTS)) {
        requireReadable("HISTORY:FILE", "ADC:RING:DATA");
        return measurements.at(path.substring(MEASUREMENTS.length()));
      }
      return path.startsWith(POST_MORTEMS)
          ? postMortem(path.substring(POST_MORTEMS.length()))
          : Reply.notFound();
    } catch (ValueException e) {
      return Reply.refusal(HttpResponseStatus.FORBIDDEN, e.reason());
    }
  }

  private Reply capture(BoardType board, String format) throws IOException, ValueException {
    Reading ring = read(board + ":RING:DATA");
    if (!isValid(ring)) {
      return Reply.refusal(HttpResponseStatus.NOT_FOUND, "There is no valid capture.");
    }
    Map<String, Reading> settings = new HashMap<>();
    for (Map.Entry<String, String> setting : CaptureFile.settingPvs().entrySet()) {
      settings.put(setting.getKey(), read(setting.getValue()));
    }
    CaptureFile file = new CaptureFile(site.prefix(), board, ring, settings);
    ByteArrayOutputStream content = new ByteArrayOutputStream();
    FileFormat.of("." + format).orElseThrow().write(file.content(), content, done -> {});
    Instant time = EpicsTime.toInstant(ring.time());
    String stamp = time.toString().replaceAll("[-:]|\\.\\d+", "");
    return Reply.download(board + "-" + stamp + "." + format, content.toByteArray());
  }

  /**
   * Serves one post-mortem or, with no name, the list of them. The name is only compared with that
   * list, and never used as a path.
   */
  private Reply postMortem(String name) throws IOException, ValueException {
    requireReadable("PM:FILE", "ADC:RING:DATA", "DAC:RING:DATA");
    Path folder = site.postMortems();
    JsonArray names = new JsonArray();
    for (Path file :
        folder == null ? List.<Path>of() : new PostMortemFolder(folder).newestFirst()) {
      String own = String.valueOf(file.getFileName());
      if (own.equals(name)) {
        return Reply.download(file);
      }
      names.add(own);
    }
    return name.isEmpty()
        ? Reply.of("application/json", names.toString().getBytes(UTF_8))
        : Reply.notFound();
  }

  /** A file holds what these PVs showed, so the client must be allowed to read them. */
  private void requireReadable(String... names) throws ValueException {
    for (String name : names) {
      Reading unused = read(name);
    }
  }

  private Reading read(String name) throws ValueException {
    try {
      return session.read(ByteText.fromUnicode(site.prefix() + name));
    } catch (ValueException e) {
      throw new ValueException(site.prefix() + name + ": " + e.reason());
    }
  }

  private static boolean isValid(Reading reading) {
    return reading.severity() < Severity.INVALID.code();
  }
}
