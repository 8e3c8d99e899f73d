package mbfb.ioc.feedback;

import org.jspecify.annotations.Nullable;

/**
 * Decides which readings of the beam call for a post-mortem. An event counts only when it begins,
 * so that one that lasts does not push out all the older files. It is not thread-safe.
 */
final class BeamTrigger {
  /** The beam must fall below this share of a limit before it can trigger again. */
  private static final double REARM = 0.8;

  private boolean wasQuiet;
  private boolean wasHealthy;

  /** Returns the event that this reading would begin, or null. It changes nothing. */
  @Nullable String event(BeamReading reading, PostMortem.Triggers triggers, double beamLimit) {
    if (!reading.misreading().isEmpty()) {
      return null;
    }
    double rms = reading.level().rms();
    if (wasQuiet && triggers.isReachedBy(rms)) {
      return "the beam's RMS reached " + BeamReading.rounded(rms) + " counts";
    }
    String findings = String.join("; ", reading.findings(beamLimit).values());
    return wasHealthy && triggers.onHealth() && !findings.isEmpty() ? findings : null;
  }

  /** Takes note of a reading that is known to be true. */
  void note(BeamReading reading, PostMortem.Triggers triggers, double beamLimit) {
    wasQuiet = reading.level().rms() < (wasQuiet ? 1 : REARM) * triggers.limit();
    wasHealthy = reading.findings((wasHealthy ? 1 : REARM) * beamLimit).isEmpty();
  }
}
