package mbfb.ioc.e2e;

import static org.awaitility.Awaitility.await;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import mbfb.ioc.server.console.ConsoleSocket;
import org.awaitility.core.ThrowingRunnable;
import org.openqa.selenium.By;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/** Debian's Chromium, headless, with a window of 1280 by 720 and a new profile. */
class Browser implements AutoCloseable {
  private static final File CHROMIUM = new File("/usr/bin/chromium");
  private static final File DRIVER = new File("/usr/bin/chromedriver");

  final ChromeDriver driver;

  /** Skips the test if Chromium is missing; in CI, fails it. */
  static void require() {
    SystemPackage.require("chromium-driver", CHROMIUM.canExecute() && DRIVER.canExecute());
  }

  Browser(Path profile) {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(CHROMIUM)
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--user-data-dir=" + profile);
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    options.setCapability("goog:loggingPrefs", Map.of(LogType.BROWSER, "ALL"));
    // With the driver named, Selenium does not look for one to download.
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(DRIVER)
                .withTimeout(Program.PATIENCE)
                .build(),
            options);
    resize(1280, 720);
  }

  final void resize(int width, int height) {
    driver.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
  }

  /** Repeats a check until it holds. */
  static void eventually(ThrowingRunnable check) {
    await()
        .atMost(Program.PATIENCE)
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(100))
        .ignoreExceptionsInstanceOf(WebDriverException.class)
        .untilAsserted(check);
  }

  WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  /** Of each element that matches, the value of a JavaScript expression in {@code e}. */
  List<String> each(String selector, String expression) {
    String script = "return [...document.querySelectorAll(arguments[0])].map(e => String(%s))";
    return ((List<?>) driver.executeScript(script.formatted(expression), selector))
        .stream().map(String.class::cast).toList();
  }

  /** Clicks the button or link with this text, once there is one that is enabled. */
  void click(String text) {
    By target =
        By.xpath(
            "//*[self::a or self::button][.='" + text + "'][not(ancestor::fieldset[@disabled])]");
    eventually(() -> driver.findElement(target).click());
  }

  /** Saves what a link leads to, and returns the file. */
  Path download(String link, Path file) throws IOException, InterruptedException {
    URI target = URI.create(find(link).getDomProperty("href"));
    return ConsoleSocket.HTTP
        .send(HttpRequest.newBuilder(target).build(), BodyHandlers.ofFile(file))
        .body();
  }

  /** The warnings and errors in the browser's console since the last call. */
  List<String> complaints() {
    return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
        .filter(entry -> entry.getLevel().intValue() >= Level.WARNING.intValue())
        .map(LogEntry::getMessage)
        .toList();
  }

  @Override
  public void close() {
    driver.quit();
  }
}
