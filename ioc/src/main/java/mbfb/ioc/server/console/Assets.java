package mbfb.ioc.server.console;

import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Serves the pages, scripts and styles from the class path. */
final class Assets {
  private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";

  /**
   * The only dot allowed is the one before the file's ending, so a path cannot leave the folder.
   */
  private static final Pattern PATH = Pattern.compile("(?:/[a-z]+)?/[a-z-]+\\.(html|js|css|svg)");

  private static final Map<String, String> TYPES =
      Map.of(
          "html", "text/html; charset=utf-8",
          "js", "text/javascript; charset=utf-8",
          "css", "text/css; charset=utf-8",
          "svg", "image/svg+xml");

  private Assets() {}

  static Reply at(String path) throws IOException {
    Matcher file = PATH.matcher(path.equals("/") ? "/index.html" : path);
    if (!file.matches()) {
      return Reply.notFound();
    }
    String resource =
        switch (file.group()) {
          case "/uplot.js" -> UPLOT + "uPlot.iife.min.js";
          case "/uplot.css" -> UPLOT + "uPlot.min.css";
          default -> "web" + file.group();
        };
    try (InputStream content = Assets.class.getResourceAsStream(resource)) {
      return content == null
          ? Reply.notFound()
          : Reply.of(TYPES.getOrDefault(file.group(1), ""), content.readAllBytes());
    }
  }
}
