package mbfb.ioc.e2e;

import static mbfb.ioc.e2e.Browser.eventually;
import static mbfb.ioc.e2e.ConsoleBrowser.widget;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import mbfb.ioc.displays.OperatorPvs;
import mbfb.ioc.export.MeasurementFolder;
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
  private static final String PAGES =
      "Overview, Boards, Filter, Beam, Simulator, PVs, Measurements, Sweep, Scans, Noise,"
          + " Bunch numbers, Tune-up, Excitation, History, Post-mortems, Snapshots";

  @TempDir static Path folder;
  private static Mbfb ioc;
  private static ConsoleBrowser browser;
  private static Caj ca;

  @BeforeAll
  static void start() throws Exception {
    Browser.require();
    launchIoc();
    browser = new ConsoleBrowser(Files.createDirectory(folder.resolve("profile")));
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
            "--http=" + ADDRESS,
            "--state-dir=" + folder,
            "--acf=" + writeRules(""));
  }

  private static Path writeRules(String more) throws IOException {
    return Files.writeString(
        folder.resolve("rules.acf"), "ASG(DEFAULT) { RULE(1, WRITE, TRAPWRITE) }" + more);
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

  @Test
  void opensTheLoopSeesTheModeGrowClosesItAndMeasures() throws Exception {
    browser.click("Overview");
    browser.click("Watch the beam");
    eventually(() -> assertThat(browser.number("BEAM:RMS")).isLessThan(3));

    browser.click("Open loop");
    browser.driver.switchTo().activeElement().sendKeys(Keys.ENTER);
    browser.awaitIdle();
    assertThat(ca.getString("MBFB:FB:LOOP_RBV")).as("Enter alone cancels").isEqualTo("Closed");

    browser.click("Open loop");
    browser.click("Go ahead");
    double mode = ca.getDouble("MBFB:SIM:MODE_RBV");
    eventually(() -> assertThat(browser.number("BEAM:RMS")).isGreaterThan(20));
    eventually(() -> assertThat(browser.number("BEAM:TOP_MODE")).isEqualTo(mode));
    eventually(
        () ->
            assertThat(browser.alarms())
                .contains("MINOR", "FB:STATE", "Loop open", "FB:MESSAGE says why."));

    browser.click("Close loop");
    eventually(() -> assertThat(browser.number("BEAM:RMS")).isLessThan(1.5));
    browser.type("ADC:RING:PERIOD", "0", Keys.ENTER);
    browser.awaitIdle();

    browser.click("Measure");
    browser.click("Go ahead");
    double growth = ca.getDouble("MBFB:SIM:GROWTH_RBV");
    browser.awaitIdle();
    assertThat(browser.each(".refusal:not([hidden])", "e.textContent")).isEmpty();
    eventually(() -> assertThat(browser.number("GD:GROWTH")).isBetween(0.8 * growth, 1.2 * growth));
    eventually(() -> assertThat(browser.number("GD:MODE")).isEqualTo(mode));
    eventually(() -> assertThat(browser.tracePixels(widget("GD:ENVELOPE"))).isGreaterThan(500));

    browser.click("Measurements");
    browser.click("Grow/damp");
    eventually(() -> assertThat(browser.tracePixels(widget("GD:MAP"))).isGreaterThan(20));
    assertThat(ca.put("MBFB:BEAM:CALIBRATION", 4)).isTrue();
    eventually(
        () ->
            assertThat(browser.each(widget("GD:ENVELOPE") + " .canvas", "e.ariaLabel"))
                .singleElement()
                .asString()
                .contains("(deg)"));
    assertThat(ca.put("MBFB:BEAM:CALIBRATION", 0)).isTrue();
    browser.click("Filter");
    eventually(
        () ->
            assertThat(browser.find(widget("FIR:RESPONSE:MAG") + " .marker").getText())
                .containsPattern("fs 6\\d{3} Hz, measured at"));
  }

  @Test
  void runsAShortSweepAndReopensItWithAnotherOverlaid() throws Exception {
    browser.click("Measurements");
    browser.click("Sweep");
    for (String end : List.of("SWEEP:FIRST", "SWEEP:LAST")) {
      browser.type(end, "300", Keys.ENTER);
      browser.awaitIdle();
    }
    browser.click("Start");
    browser.click("Go ahead");
    eventually(() -> assertThat(browser.shown("SWEEP:STATE")).isEqualTo("Done"));
    Path saved =
        new MeasurementFolder(folder.resolve("sim/measurements")).newestFirst().get(0).path();
    Files.createLink(saved.resolveSibling("20200101T000000.000Z-SWEEP.h5"), saved);

    browser.click("History");
    eventually(
        () -> assertThat(browser.find(".saved").getText()).contains("Sweep", "1 of 1 modes"));
    browser.click("Open");
    eventually(() -> assertThat(browser.tracePixels("main")).isGreaterThan(20));
    assertThat(browser.each(".saved-values tr", "e.innerText")).contains("SWEEP:FIRST\t300");
    browser.find(".saved:last-child button:last-child").click();
    eventually(() -> assertThat(browser.each(".legend span", "e.textContent")).hasSize(12));
    assertThat(browser.each(".saved-values th", "e.textContent"))
        .as("only the settings that differ")
        .contains("SWEEP:CAVITY")
        .doesNotContain("SWEEP:FIRST");

    Path file = browser.download(".saved a", folder.resolve("sweep.h5"));
    assertThat(Files.mismatch(file, saved)).isEqualTo(-1);
    browser.click("Grow/damp");
  }

  @Test
  void asksOnlyBeforeAFilterThatWouldDriveTheBeam() throws Exception {
    browser.click("Filter");
    browser.click("Apply preview");
    eventually(() -> assertThat(folder.resolve("sim/puts.log")).content().contains("FIR:APPLY"));
    browser.awaitIdle();

    double phase = ca.getDouble("MBFB:FIR:PHASE");
    assertThat(ca.put("MBFB:FIR:PHASE", phase + 180)).isTrue();
    browser.click("Apply preview");
    eventually(() -> assertThat(browser.find("dialog").getText()).contains("would drive the beam"));
    browser.click("Cancel");
    browser.awaitIdle();
    assertThat(ca.put("MBFB:FIR:PHASE", phase)).isTrue();
    assertThat(ca.getDouble("MBFB:FIR:LOOP_PHASE")).isBetween(-91.0, -89.0);
  }

  @Test
  void aQuietBeamIsGreenAndARefusalShowsItsReasonUntilItIsAcknowledged() throws Exception {
    browser.click("Overview");
    eventually(() -> assertThat(browser.shown("FB:HEALTH")).isEqualTo("Under control"));
    eventually(
        () -> {
          assertThat(ca.put("MBFB:ADC:RING:CAPTURE", 1)).isTrue();
          assertThat(ca.getString("MBFB:BEAM:SUMMARY")).isEqualTo("quiet");
        });
    eventually(
        () ->
            assertThat(List.of(browser.shown("BEAM:FS"), browser.shown("BEAM:TOP_MODE")))
                .containsOnly("quiet"));

    assertThat(ca.put("MBFB:SELFTEST:START", 1)).isFalse();
    String reason = ca.getString("MBFB:SELFTEST:MESSAGE");
    assertThat(reason).isNotBlank();
    eventually(() -> assertThat(browser.alarms()).contains("SELFTEST:STATE", reason));
    browser.click("Acknowledge");
    eventually(() -> assertThat(browser.alarms()).doesNotContain("SELFTEST:STATE"));
  }

  @Test
  void theAlarmListNamesAPvThatItMayNotRead() throws Exception {
    browser.click("Overview");
    assertThat(ca.put("MBFB:DAC:CLOCK_LOCK.ASG", "HIDDEN")).isTrue();
    writeRules("ASG(HIDDEN) { RULE(1, NONE) }");
    assertThat(ca.put("MBFB:IOC:READACF", 1)).isTrue();
    eventually(() -> assertThat(browser.alarms()).contains("DAC:CLOCK_LOCK", "no read access"));
    writeRules("");
    assertThat(ca.put("MBFB:IOC:READACF", 1)).isTrue();
    eventually(() -> assertThat(browser.alarms()).doesNotContain("DAC:CLOCK_LOCK"));
  }

  /** Disabling a record is a way to give it any severity. */
  @Test
  void aPlotNamesItsAlarm() throws Exception {
    browser.click("Filter");
    assertThat(ca.put("MBFB:FIR:RESPONSE:MAG.DISS", "MINOR")).isTrue();
    for (int disabled : List.of(1, 0)) {
      assertThat(ca.put("MBFB:FIR:RESPONSE:MAG.DISA", disabled)).isTrue();
      assertThat(ca.put("MBFB:FIR:RESPONSE:MAG.PROC", 1)).isTrue();
      String caption = widget("FIR:RESPONSE:MAG") + " .caption .readout";
      eventually(
          () ->
              assertThat(browser.find(caption).getText())
                  .isEqualTo(disabled == 1 ? "MINOR: DISABLE" : ""));
    }
  }

  @Test
  void enterCommitsEscapeCancelsAndABadValueIsRefusedInPlace() throws Exception {
    browser.click("Boards");
    browser.type("ADC:BUNCH_SELECT", "17", Keys.ENTER);
    eventually(() -> assertThat(browser.shown("ADC:BUNCH_SELECT_RBV")).isEqualTo("17"));
    browser.awaitIdle();

    assertThat(browser.type("ADC:BUNCH_SELECT", "18", Keys.ESCAPE).getDomProperty("value"))
        .isEqualTo("17");
    assertThat(browser.type("ADC:BUNCH_SELECT", "19", Keys.TAB).getDomProperty("value"))
        .isEqualTo("17");
    browser.type("DAC:TURNS", "9", Keys.END);
    new Actions(browser.driver).click(browser.find(widget("DAC:RESET") + " button")).perform();
    assertThat(browser.each("dialog", "e.textContent")).as("a button beside an edit").isEmpty();
    WebElement menu = browser.find(widget("DAC:RUN_MODE") + " select");
    menu.sendKeys(Keys.ARROW_DOWN, Keys.ESCAPE);
    assertThat(menu.getDomProperty("value")).isEqualTo("Timer");

    browser.type("ADC:PHASE_FALL", "129", Keys.ENTER);
    browser.click("Go ahead");
    eventually(() -> assertThat(browser.shown("ADC:PHASE_FALL_RBV")).isEqualTo("129 steps"));

    browser.type("ADC:BUNCH_SELECT", "480", Keys.ENTER);
    eventually(
        () ->
            assertThat(browser.find(widget("ADC:BUNCH_SELECT") + " .refusal").getText())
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
    for (String page : PAGES.split(", ", -1)) {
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
      eventually(() -> assertThat(browser.overflowing()).as(page).isEmpty());
      browser.resize(390, 844);
      try {
        eventually(() -> assertThat(browser.overflowing()).as(page + " on a phone").isEmpty());
      } finally {
        browser.resize(1280, 720);
      }
      // The PV table lists every record, which is no substitute for a place on a page.
      if (!page.equals("PVs")) {
        shown.addAll(browser.pvsInEveryView());
      }
    }
    OperatorPvs.assertAllShown(
        shown, "the web console", "ioc/src/main/resources/mbfb/ioc/server/console/web/pages");
  }

  @Test
  void drawsAndDownloadsACapture() throws Exception {
    browser.click("Beam");
    browser.click("Capture");
    browser.awaitIdle();
    eventually(() -> assertThat(browser.tracePixels(widget("ADC:RING:DATA"))).isGreaterThan(1000));

    Path file = browser.download("a[href$='npz']", folder.resolve("capture.npz"));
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
    eventually(() -> assertThat(browser.shown("ADC:ONLINE")).isEqualTo("Online"));
    browser.driver.executeScript("window.notReloaded = true");

    ioc.close();
    eventually(() -> assertThat(browser.find("#banner").getText()).startsWith("No connection"));
    assertThat(browser.each("main .readout", "e.textContent")).containsOnly("– –");
    assertThat(browser.each("main :is(input, select)", "e.value")).containsOnly("");
    assertThat(browser.each("main :is(input, select, button):enabled", "e.tagName")).isEmpty();

    launchIoc();
    eventually(() -> assertThat(browser.shown("ADC:ONLINE")).isEqualTo("Online"));
    assertThat(browser.find("#banner").isDisplayed()).isFalse();
    assertThat(browser.driver.executeScript("return window.notReloaded")).isEqualTo(true);
    browser.type("DAC:RING:BUNCH_OFFSET", "3", Keys.ENTER);
    eventually(() -> assertThat(browser.shown("DAC:RING:BUNCH_OFFSET_RBV")).isEqualTo("3"));
    ca.close();
    ca = new Caj(PORTS);
    Mbfb.paceSimulator(ca, "MBFB:");

    // The browser itself notes each attempt that finds nobody listening; no page can prevent that.
    assertThat(browser.complaints())
        .allMatch(
            line -> line.contains("WebSocket connection to 'ws://" + ADDRESS + "/socket' failed"));
  }
}
