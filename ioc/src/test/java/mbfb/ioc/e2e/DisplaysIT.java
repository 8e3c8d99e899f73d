package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.awt.Rectangle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.xpath.XPathConstants;
import javax.xml.xpath.XPathFactory;
import mbfb.ioc.cli.InProcess;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.w3c.dom.Element;
import org.w3c.dom.Node;
import org.w3c.dom.NodeList;

/** The files of {@code mbfb displays}, against a running IOC. */
class DisplaysIT {
  static final List<String> SCREENS =
      List.of(
          "overview.bob",
          "boards.bob",
          "filter.bob",
          "beam.bob",
          "kicks.bob",
          "measurements.bob",
          "modes.bob",
          "sweep.bob",
          "scans.bob",
          "noise.bob",
          "fill.bob",
          "housekeeping.bob");

  /** With a character that XML must escape. */
  private static final String PREFIX = "SLS<1>:";

  @TempDir static Path parent;
  private static Path folder;

  @BeforeAll
  static void write() throws Exception {
    folder = parent.resolve("new/screens");
    assertThat(InProcess.mbfb(0, "displays", "--out=" + folder, "--prefix", PREFIX))
        .hasLineCount(SCREENS.size() + 2);
  }

  private static Element root(String file) throws Exception {
    return DocumentBuilderFactory.newDefaultInstance()
        .newDocumentBuilder()
        .parse(folder.resolve(file).toFile())
        .getDocumentElement();
  }

  private static List<String> texts(String file, String path) throws Exception {
    NodeList found =
        (NodeList)
            XPathFactory.newDefaultInstance()
                .newXPath()
                .evaluate(path, root(file), XPathConstants.NODESET);
    return IntStream.range(0, found.getLength())
        .mapToObj(i -> found.item(i).getTextContent())
        .toList();
  }

  private static List<Element> children(Element parent, String tag) {
    List<Element> children = new ArrayList<>();
    for (Node child = parent.getFirstChild(); child != null; child = child.getNextSibling()) {
      if (child instanceof Element element && element.getTagName().equals(tag)) {
        children.add(element);
      }
    }
    return children;
  }

  private static String property(Element widget, String tag) {
    return children(widget, tag).get(0).getTextContent();
  }

  private static int size(Element widget, String tag) {
    return Integer.parseInt(property(widget, tag));
  }

  @Test
  void everyPvThatTheyNameConnectsAndAHealthyIocRaisesNoAlarm() throws Exception {
    Set<String> names = new TreeSet<>(Files.readAllLines(folder.resolve("archive.txt")));
    assertThat(names)
        .contains(PREFIX + "BEAM:RMS", PREFIX + "ADC:FIR_GAIN_RBV")
        .noneMatch(name -> name.contains("SIM:"));
    List<String> alarms = texts("alarms.xml", "/config/component/pv/@name");
    assertThat(alarms).contains(PREFIX + "FB:STATE", PREFIX + "DAC:CLOCK_LOCK");
    names.addAll(alarms);
    for (String screen : SCREENS) {
      List<String> own = texts(screen, "//widget/pv_name | //x_pv[text()] | //y_pv");
      assertThat(own)
          .hasSizeGreaterThan(10)
          .allMatch(name -> name.startsWith("$(P)"))
          .noneMatch(name -> name.contains("SIM:"));
      own.forEach(name -> names.add(name.replace("$(P)", PREFIX)));
    }

    try (Mbfb ioc = Mbfb.run("--sim", "--prefix", PREFIX, "--http", "off")) {
      Python.run(
          ioc.loopback(),
          """
          from epics import ca
          from machines import until
          channels = [ca.create_channel(name, auto_cb=False) for name in '%s'.split()]
          for channel in channels:
              assert ca.connect_channel(channel, timeout=60), ca.name(channel)
          for name in '%s'.split():
              severity = ca.create_channel(name + '.SEVR', auto_cb=False)
              assert ca.connect_channel(severity, timeout=60), name
              # The watchdog says that the beam is not watched until its first look.
              until(lambda: ca.get(severity, timeout=60) == 0 or print(name))
          """
              .formatted(String.join(" ", names), String.join(" ", alarms)));
    }
  }

  @ParameterizedTest
  @FieldSource("SCREENS")
  void noWidgetOverlapsAnotherOrIsClipped(String screen) throws Exception {
    Element display = root(screen);
    assertLaidOut(display, new Rectangle(size(display, "width"), size(display, "height")));
  }

  private static void assertLaidOut(Element container, Rectangle room) {
    List<Rectangle> taken = new ArrayList<>();
    for (Element widget : children(container, "widget")) {
      String name = property(container, "name") + " / " + property(widget, "name");
      Rectangle box =
          new Rectangle(
              size(widget, "x"), size(widget, "y"), size(widget, "width"), size(widget, "height"));
      assertThat(room.contains(box)).as("%s at %s lies in %s", name, box, room).isTrue();
      assertThat(taken).as("widgets under %s", name).noneMatch(box::intersects);
      assertThat(box.height).as("height of %s", name).isGreaterThanOrEqualTo(20);
      taken.add(box);
      if (widget.getAttribute("type").equals("group")) {
        // Phoebus moves a group's content in by its border, and down by its title bar.
        assertLaidOut(widget, new Rectangle(box.width - 4, box.height - 24));
      } else if (!children(widget, "text").isEmpty()) {
        // Phoebus's default font takes under 7 pixels a character of ordinary text.
        assertThat(7 * property(widget, "text").length())
            .as("text of %s", name)
            .isLessThanOrEqualTo(box.width);
      }
    }
    assertThat(taken).as("widgets of %s", property(container, "name")).isNotEmpty();
  }

  @ParameterizedTest
  @FieldSource("SCREENS")
  void eachLeadsToTheOthersAndLetsItsCallerSetThePrefix(String screen) throws Exception {
    assertThat(texts(screen, "//action[@type='open_display']/file"))
        .isEqualTo(SCREENS.stream().filter(other -> !other.equals(screen)).toList());
    assertThat(texts(screen, "/display/macros/P")).containsExactly("$(P=" + PREFIX + ")");
  }

  @Test
  void theManualListsEveryFile() {
    assertThat(Path.of("../docs/displays.md")).content().contains(folder.toFile().list());
  }

  @Test
  void resettingAndOpeningTheLoopAskFirst() throws Exception {
    String asking = "//widget[show_confirm_dialog='true']/text";
    assertThat(texts("overview.bob", asking)).containsExactly("Open loop", "Start", "Stop");
    assertThat(texts("boards.bob", asking)).containsExactly("Reset", "Reset", "Start");
    assertThat(texts("boards.bob", "//widget[@type='combo'][show_confirm_dialog='true']/name"))
        .contains("ADC:ACQ_ENABLE", "DAC:COMMUTE", "DAC:FPDP_RESET")
        .doesNotContain("ADC:RUN_MODE");
    assertThat(texts("measurements.bob", asking)).containsExactly("Start", "Start", "Start");
  }

  @Test
  void anEditedScreenIsReplacedOnlyByForce(@TempDir Path own) throws Exception {
    Path edited = Files.writeString(own.resolve("beam.bob"), "mine");
    assertThat(InProcess.mbfb(1, "displays", "--out=" + own))
        .contains("beam.bob exists; --force replaces it");
    assertThat(own.toFile().list()).containsExactly("beam.bob");
    assertThat(edited).hasContent("mine");

    InProcess.mbfb(0, "displays", "--out=" + own, "--force");
    assertThat(edited).content().contains("$(P=MBFB:)");
  }
}
