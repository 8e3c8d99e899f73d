package mbfb.ioc.e2e;

import static mbfb.ioc.e2e.Browser.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import mbfb.ioc.displays.OperatorPvs;
import mbfb.ioc.export.MeasurementFolder;
import mbfb.ioc.server.console.ConsoleSocket;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.interactions.Actions;

/** An operator at the web console, in a real browser. Channel Access is the witness. */
class ConsoleIT {
  private static final Loopback PORTS = Loopback.allocate();
  private static final String ADDRESS = "127.0.0.1:" + Loopback.freePort();

  @TempDir static Path folder;
  private static Mbfb ioc;
  private static Browser browser;
  private static Caj ca;

  @BeforeAll
  static void start() throws Exception {
    Browser.require();
    launchIoc();
    browser = new Browser(Files.createDirectory(folder.resolve("profile")));
    ioc.awaitOutput("Web console: http://" + ADDRESS + "/");
    ca = new Caj(PORTS);
    Mbfb.paceSimulator(ca, "MBFB:");
    browser.driver.get("http://" + ADDRESS + "/");
  }

  private static void launchIoc() throws IOException {
    ioc =
        Mbfb.start(
            PORTS,
            Mbfb.FULL_SPEED,
            "run",
            "--sim",
            "--http",
            ADDRESS,
            "--state-dir",
            folder.toString());
  }

  @AfterAll
  static void stop() throws Exception {
    for (AutoCloseable part : new AutoCloseable[] {ca, ioc, browser}) {
      if (part != null) {
        part.close();
      }
    }
  }

  @AfterEach
  void theBrowserHasNoComplaint() {
    assertThat(browser.complaints()).isEmpty();
  }

  private static String of(String pv) {
    return "main [data-pv='MBFB:" + pv + "']";
  }

  private static String shown(String pv) {
    return browser.find(of(pv) + ":not(.chart, .control)").getText();
  }

  /** NaN while it shows no number. */
  private static double number(String pv) {
    String first = shown(pv).split(" ", -1)[0];
    return first.matches("-?[\\d.]+") ? Double.parseDouble(first) : Double.NaN;
  }

  private static WebElement type(String pv, String text, Keys last) {
    eventually(() -> browser.find(of(pv) + " input:enabled").click());
    WebElement field = browser.find(of(pv) + " input");
    field.sendKeys(Keys.chord(Keys.CONTROL, "a"), text, last);
    return field;
  }

  private static void awaitIdle() {
    eventually(() -> assertThat(browser.each("[aria-busy], dialog", "e.dataset.pv")).isEmpty());
  }

  @Test
  void opensTheLoopSeesTheModeGrowClosesItAndMeasures() throws Exception {
    browser.click("Overview");
    browser.click("Watch the beam");
    eventually(() -> assertThat(number("BEAM:RMS")).isLessThan(3));

    browser.click("Open loop");
    browser.driver.switchTo().activeElement().sendKeys(Keys.ENTER);
    awaitIdle();
    assertThat(ca.getString("MBFB:FB:LOOP_RBV")).as("Enter alone cancels").isEqualTo("Closed");

    browser.click("Open loop");
    browser.click("Go ahead");
    double mode = ca.getDouble("MBFB:SIM:MODE_RBV");
    eventually(() -> assertThat(number("BEAM:RMS")).isGreaterThan(20));
    eventually(() -> assertThat(number("BEAM:TOP_MODE")).isEqualTo(mode));
    eventually(
        () ->
            assertThat(browser.find(".alarms").getText())
                .contains("MINOR", "FB:STATE", "Loop open", "FB:MESSAGE says why."));

    browser.click("Close loop");
    eventually(() -> assertThat(number("BEAM:RMS")).isLessThan(1.5));
    type("ADC:RING:PERIOD", "0", Keys.ENTER);
    awaitIdle();

    browser.click("Measure");
    browser.click("Go ahead");
    double growth = ca.getDouble("MBFB:SIM:GROWTH_RBV");
    awaitIdle();
    assertThat(browser.each(".refusal:not([hidden])", "e.textContent")).isEmpty();
    eventually(() -> assertThat(number("GD:GROWTH")).isBetween(0.8 * growth, 1.2 * growth));
    eventually(() -> assertThat(number("GD:MODE")).isEqualTo(mode));
    eventually(() -> assertThat(tracePixels(of("GD:ENVELOPE"))).isGreaterThan(500));

    browser.click("Measurements");
    browser.click("Grow/damp");
    eventually(() -> assertThat(tracePixels(of("GD:MAP"))).isGreaterThan(20));
    assertThat(ca.put("MBFB:BEAM:CALIBRATION", 4)).isTrue();
    eventually(
        () ->
            assertThat(browser.each(of("GD:ENVELOPE") + " .canvas", "e.ariaLabel"))
                .singleElement()
                .asString()
                .contains("(deg)"));
    assertThat(ca.put("MBFB:BEAM:CALIBRATION", 0)).isTrue();
    browser.click("Filter");
    eventually(
        () ->
            assertThat(browser.find(of("FIR:RESPONSE:MAG") + " .marker").getText())
                .containsPattern("fs 6\\d{3} Hz, measured at"));
  }

  @Test
  void runsAShortSweepAndReopensItWithAnotherOverlaid() throws Exception {
    browser.click("Measurements");
    browser.click("Sweep");
    for (String end : List.of("SWEEP:FIRST", "SWEEP:LAST")) {
      type(end, "300", Keys.ENTER);
      awaitIdle();
    }
    browser.click("Start");
    browser.click("Go ahead");
    eventually(() -> assertThat(shown("SWEEP:STATE")).isEqualTo("Done"));
    Path saved =
        new MeasurementFolder(folder.resolve("sim/measurements")).newestFirst().get(0).path();
    Files.createLink(saved.resolveSibling("20200101T000000.000Z-SWEEP.h5"), saved);

    browser.click("History");
    eventually(
        () -> assertThat(browser.find(".saved").getText()).contains("Sweep", "1 of 1 modes"));
    browser.click("Open");
    eventually(() -> assertThat(tracePixels("main")).isGreaterThan(20));
    assertThat(browser.each(".saved-values tr", "e.innerText")).contains("SWEEP:FIRST\t300");
    browser.find(".saved:last-child button:last-child").click();
    eventually(() -> assertThat(browser.each(".legend span", "e.textContent")).hasSize(12));
    assertThat(browser.each(".saved-values th", "e.textContent"))
        .as("only the settings that differ")
        .contains("SWEEP:CAVITY")
        .doesNotContain("SWEEP:FIRST");

    WebElement link = browser.find(".saved a");
    Path file = folder.resolve("sweep.h5");
    ConsoleSocket.HTTP.send(
        HttpRequest.newBuilder(URI.create(link.getDomProperty("href"))).build(),
        BodyHandlers.ofFile(file));
    assertThat(Files.mismatch(file, saved)).isEqualTo(-1);
    browser.click("Grow/damp");
  }

  @Test
  void asksOnlyBeforeAFilterThatWouldDriveTheBeam() throws Exception {
    browser.click("Filter");
    browser.click("Apply preview");
    eventually(() -> assertThat(folder.resolve("sim/puts.log")).content().contains("FIR:APPLY"));
    awaitIdle();

    double phase = ca.getDouble("MBFB:FIR:PHASE");
    assertThat(ca.put("MBFB:FIR:PHASE", phase + 180)).isTrue();
    browser.click("Apply preview");
    eventually(() -> assertThat(browser.find("dialog").getText()).contains("would drive the beam"));
    browser.click("Cancel");
    awaitIdle();
    assertThat(ca.put("MBFB:FIR:PHASE", phase)).isTrue();
    assertThat(ca.getDouble("MBFB:FIR:LOOP_PHASE")).isBetween(-91.0, -89.0);
  }

  @Test
  void aQuietBeamIsGreenAndARefusalShowsItsReasonUntilItIsAcknowledged() throws Exception {
    browser.click("Overview");
    eventually(() -> assertThat(shown("FB:HEALTH")).isEqualTo("Under control"));
    eventually(
        () -> {
          assertThat(ca.put("MBFB:ADC:RING:CAPTURE", 1)).isTrue();
          assertThat(ca.getString("MBFB:BEAM:SUMMARY")).isEqualTo("quiet");
        });
    eventually(
        () -> assertThat(List.of(shown("BEAM:FS"), shown("BEAM:TOP_MODE"))).containsOnly("quiet"));

    assertThat(ca.put("MBFB:SELFTEST:START", 1)).isFalse();
    String reason = ca.getString("MBFB:SELFTEST:MESSAGE");
    assertThat(reason).isNotBlank();
    eventually(
        () -> assertThat(browser.find(".alarms").getText()).contains("SELFTEST:STATE", reason));
    browser.click("Acknowledge");
    eventually(
        () -> assertThat(browser.find(".alarms").getText()).doesNotContain("SELFTEST:STATE"));
  }

  /** Counts the coloured pixels of a chart, whose axes and grid are grey. */
  private static int tracePixels(String chart) {
    // Chromium warns of a canvas that is read twice, so each reading takes a copy.
    String count =
        """
        (copy => (copy.drawImage(e, 0, 0), copy.getImageData(0, 0, e.width, e.height).data))(
          new OffscreenCanvas(e.width, e.height).getContext('2d')
        ).filter((red, i, all) => i % 4 == 0 && Math.abs(red - all[i + 2]) > 60).length""";
    return browser.each(chart + " .uplot canvas", count).stream().mapToInt(Integer::parseInt).sum();
  }

  @Test
  void enterCommitsEscapeCancelsAndABadValueIsRefusedInPlace() throws Exception {
    browser.click("Boards");
    type("ADC:BUNCH_SELECT", "17", Keys.ENTER);
    eventually(() -> assertThat(shown("ADC:BUNCH_SELECT_RBV")).isEqualTo("17"));
    awaitIdle();

    assertThat(type("ADC:BUNCH_SELECT", "18", Keys.ESCAPE).getDomProperty("value")).isEqualTo("17");
    assertThat(type("ADC:BUNCH_SELECT", "19", Keys.TAB).getDomProperty("value")).isEqualTo("17");
    type("DAC:TURNS", "9", Keys.END);
    new Actions(browser.driver).click(browser.find(of("DAC:RESET") + " button")).perform();
    assertThat(browser.each("dialog", "e.textContent")).as("a button beside an edit").isEmpty();
    WebElement menu = browser.find(of("DAC:RUN_MODE") + " select");
    menu.sendKeys(Keys.ARROW_DOWN, Keys.ESCAPE);
    assertThat(menu.getDomProperty("value")).isEqualTo("Timer");

    type("ADC:PHASE_FALL", "129", Keys.ENTER);
    browser.click("Go ahead");
    eventually(() -> assertThat(shown("ADC:PHASE_FALL_RBV")).isEqualTo("129 steps"));

    type("ADC:BUNCH_SELECT", "480", Keys.ENTER);
    eventually(
        () ->
            assertThat(browser.find(of("ADC:BUNCH_SELECT") + " .refusal").getText())
                .contains("480", "479"));
    assertThat(ca.getDouble("MBFB:ADC:BUNCH_SELECT_RBV")).isEqualTo(17);
    eventually(
        () ->
            assertThat(folder.resolve("sim/puts.log"))
                .content()
                .contains("user=\"console\" host=\"127.0.0.1\" from=127.0.0.1")
                .contains("old=17 new=480 refused=")
                .doesNotContain("new=18", "new=19", "RUN_MODE"));
  }

  @Test
  void everyPageConnectsAndFitsTheWindowAndTogetherTheyShowEveryOperatorPv() throws Exception {
    Set<String> shown = new HashSet<>();
    List<String> pages =
        List.of(
            "Overview",
            "Boards",
            "Filter",
            "Beam",
            "Simulator",
            "PVs",
            "Measurements",
            "Sweep",
            "Scans",
            "Noise",
            "Bunch numbers",
            "Tune-up",
            "Excitation",
            "History",
            "Post-mortems",
            "Snapshots");
    for (String page : pages) {
      browser.click(page);
      eventually(
          () -> {
            assertThat(browser.each("[aria-current], .parts [aria-pressed=true]", "e.textContent"))
                .contains(page);
            assertThat(browser.each("main [data-pv]", "e.dataset.state"))
                .as(page)
                .hasSizeGreaterThan(2)
                .doesNotContain("offline");
          });
      assertThat(
              browser.each(
                  "html, main, .card",
                  "e.scrollWidth > e.clientWidth || e.scrollHeight > e.clientHeight"))
          .as("overflow on " + page)
          .containsOnly("false");
      // The PV table lists every record, which is no substitute for a place on a page.
      if (!page.equals("PVs")) {
        shown.addAll(pvsInEveryView());
      }
    }
    OperatorPvs.assertAllShown(
        shown, "the web console", "ioc/src/main/resources/mbfb/ioc/server/console/web/pages");
  }

  /** The PVs that the page shows with any choice of its view menus, without their prefix. */
  private static List<String> pvsInEveryView() {
    String script =
        """
        const names = () => [...document.querySelectorAll("main [data-pv], main [data-other-pvs]")]
          .flatMap(({ dataset }) => [dataset.pv, dataset.otherPvs]);
        const found = names();
        for (const menu of document.querySelectorAll("main select.view")) {
          for (let index = menu.length - 1; index >= 0; index--) {
            menu.selectedIndex = index;
            menu.dispatchEvent(new Event("change"));
            found.push(...names());
          }
        }
        return found.join(" ").replaceAll("MBFB:", "");
        """;
    return List.of(String.valueOf(browser.driver.executeScript(script)).split(" ", -1));
  }

  @Test
  void drawsAndDownloadsACapture() throws Exception {
    browser.click("Beam");
    browser.click("Capture");
    awaitIdle();
    eventually(() -> assertThat(tracePixels(of("ADC:RING:DATA"))).isGreaterThan(1000));

    URI link = URI.create(browser.find("a[href$='npz']").getDomProperty("href"));
    Path file = folder.resolve("capture.npz");
    ConsoleSocket.HTTP.send(HttpRequest.newBuilder(link).build(), BodyHandlers.ofFile(file));
    Python.run(
        PORTS,
        """
        import epics, numpy
        get = lambda name: epics.caget('MBFB:' + name, timeout=60)
        saved = numpy.load(r'%s')
        assert saved['samples'].shape == (get('ADC:RING:TURNS'), 480)
        assert numpy.allclose(saved['samples'].std(axis=0), get('ADC:RING:RMS'), rtol=1e-3)
        assert saved['ADC:DELAY'] == get('ADC:DELAY_RBV')
        """
            .formatted(file));
  }

  @Test
  void theTableFindsAPvWhoseTextStaysText() throws Exception {
    String markup = "<img src=x onerror=alert(1)>";
    assertThat(ca.put("MBFB:SNAPSHOT:NAME", markup)).isTrue();
    assertThat(ca.put("MBFB:SNAPSHOT:NAME.DESC", "<b>Zebra</b>")).isTrue();

    browser.click("PVs");
    eventually(() -> browser.find("[type=search]").sendKeys("zebra"));

    eventually(
        () ->
            assertThat(browser.each("tbody tr", "e.innerText"))
                .singleElement()
                .asString()
                .contains("MBFB:SNAPSHOT:NAME", "<b>Zebra</b>", markup));
    assertThat(browser.each("main img, main b", "e.tagName")).isEmpty();
    browser.find("[type=search]").sendKeys(Keys.chord(Keys.CONTROL, "a"), Keys.BACK_SPACE);
  }

  @Test
  void showsNoValueWhileTheIocIsAwayAndResumesByItself() throws Exception {
    browser.click("Boards");
    eventually(() -> assertThat(shown("ADC:ONLINE")).isEqualTo("Online"));
    browser.driver.executeScript("window.notReloaded = true");

    ioc.close();
    eventually(() -> assertThat(browser.find("#banner").getText()).startsWith("No connection"));
    assertThat(browser.each("main .readout", "e.textContent")).containsOnly("– –");
    assertThat(browser.each("main :is(input, select)", "e.value")).containsOnly("");
    assertThat(browser.each("main :is(input, select, button):enabled", "e.tagName")).isEmpty();

    launchIoc();
    eventually(() -> assertThat(shown("ADC:ONLINE")).isEqualTo("Online"));
    assertThat(browser.find("#banner").isDisplayed()).isFalse();
    assertThat(browser.driver.executeScript("return window.notReloaded")).isEqualTo(true);
    type("DAC:RING:BUNCH_OFFSET", "3", Keys.ENTER);
    eventually(() -> assertThat(shown("DAC:RING:BUNCH_OFFSET_RBV")).isEqualTo("3"));
    ca.close();
    ca = new Caj(PORTS);
    Mbfb.paceSimulator(ca, "MBFB:");

    // The browser itself notes each attempt that finds nobody listening; no page can prevent that.
    assertThat(browser.complaints())
        .allMatch(
            line -> line.contains("WebSocket connection to 'ws://" + ADDRESS + "/socket' failed"));
  }
}
