package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;

/** A browser that knows how the console's pages show PVs. Their names are without the prefix. */
final class ConsoleBrowser extends Browser {
  ConsoleBrowser(Path profile) {
    super(profile);
  }

  /** The selector of the widgets that show a PV. */
  static String widget(String pv) {
    return "main [data-pv='MBFB:" + pv + "']";
  }

  String shown(String pv) {
    return find(widget(pv) + ":not(.chart, .control)").getText();
  }

  /** The number that a readout shows, or NaN while it shows none. */
  double number(String pv) {
    String first = shown(pv).split(" ", -1)[0];
    return first.matches("-?[\\d.]+") ? Double.parseDouble(first) : Double.NaN;
  }

  /** Replaces the text of a PV's field, and presses one more key. */
  WebElement type(String pv, String text, Keys last) {
    eventually(() -> find(widget(pv) + " input:enabled").click());
    WebElement field = find(widget(pv) + " input");
    field.sendKeys(Keys.chord(Keys.CONTROL, "a"), text, last);
    return field;
  }

  /** The text of the overview's alarm list. */
  String alarms() {
    return find(".alarms").getText();
  }

  /** Waits until no put is under way and no dialog is open. */
  void awaitIdle() {
    eventually(() -> assertThat(each("[aria-busy], dialog", "e.dataset.pv")).isEmpty());
  }

  /** Counts the coloured pixels of a chart, whose axes and grid are grey. */
  int tracePixels(String chart) {
    // Chromium warns of a canvas that is read twice, so each reading takes a copy.
    String count =
        """
        (copy => (copy.drawImage(e, 0, 0), copy.getImageData(0, 0, e.width, e.height).data))(
          new OffscreenCanvas(e.width, e.height).getContext('2d')
        ).filter((red, i, all) => i % 4 == 0 && Math.abs(red - all[i + 2]) > 60).length""";
    return each(chart + " .uplot canvas", count).stream().mapToInt(Integer::parseInt).sum();
  }

  /** The PVs that the page shows with any choice of its view menus, without their prefix. */
  List<String> pvsInEveryView() {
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
    return List.of(String.valueOf(driver.executeScript(script)).split(" ", -1));
  }

  /** Names each box whose content does not fit. An upright window may scroll downwards. */
  List<String> overflowing() {
    String test =
        "e.scrollWidth > e.clientWidth || (innerWidth > innerHeight && e.scrollHeight > e.clientHeight)";
    return each(
            "html, main, .card", "(" + test + ") ? e.tagName + ' ' + e.innerText.slice(0, 30) : ''")
        .stream()
        .filter(box -> !box.isEmpty())
        .toList();
  }
}
