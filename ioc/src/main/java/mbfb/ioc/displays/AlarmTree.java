package mbfb.ioc.displays;

import java.util.List;

/** The configuration of Phoebus's alarm server: which PVs, and what to do about each. */
final class AlarmTree {
  /** A procedure opens the loop and a restart drops the link, both for less than this. */
  private static final int PASSING_SECONDS = 10;

  private final String prefix;

  private AlarmTree(String prefix) {
    this.prefix = prefix;
  }

  static Xml of(String prefix) {
    return new AlarmTree(prefix).build();
  }

  private Xml build() {
    Xml config = new Xml("config").attribute("name", "mbfb");
    config.add(
        component("Feedback")
            .add(
                pv(
                    "FB:STATE",
                    "The feedback is not damping",
                    PASSING_SECONDS,
                    "FB:MESSAGE says why."))
            .add(pv("ADC:FIR_RBV", "The filter is half written", 0, "Load the taps again."))
            .add(pv("PM:MESSAGE", "A post-mortem was lost", 0, "The PV's text says why.")));
    for (String board : List.of("ADC", "DAC")) {
      String b = board + ":";
      Xml component =
          component(board)
              .add(pv(b + "ONLINE", "The " + board + " does not answer", 0, b + "ERROR says why."))
              .add(
                  pv(
                      b + "CLOCK_LOCK",
                      "The " + board + " has lost its clock",
                      0,
                      "Check the RF clock's cable and level."))
              .add(
                  pv(
                      b + "DVALID",
                      "No data on the " + board + "'s link",
                      PASSING_SECONDS,
                      "Check the FPDP cable, then put 1 to FB:START."));
      if (board.equals("DAC")) {
        component.add(
            pv(
                "DAC:FIFO_OVERFLOW",
                "The DAC's FIFO overran",
                0,
                "Check ADC:DELAY, then put 1 to FB:START."));
      }
      config.add(component);
    }
    return config.add(
        component("IOC")
            .add(
                pv(
                    "STATE:STATUS",
                    "Settings may not be saved",
                    0,
                    "Mend what the PV's text names, then put 1 to STATE:SAVE."))
            .add(
                pv(
                    "IOC:ACF_STATUS",
                    "The access rules did not load",
                    0,
                    "Mend the file, then put 1 to IOC:READACF.")));
  }

  private static Xml component(String name) {
    return new Xml("component").attribute("name", name);
  }

  private Xml pv(String name, String description, int delay, String guidance) {
    return new Xml("pv")
        .attribute("name", prefix + name)
        .with("description", description)
        .with("enabled", true)
        .with("latching", true)
        .with("delay", delay)
        .add(new Xml("guidance").with("title", "What to do").with("details", guidance));
  }
}
