package mbfb.ioc.device;

import mbfb.ioc.analysis.BeamAnalysis;

/**
 * The parameters of the unit {@code EXCITE} that keep the beam's response to the last excitation,
 * which later captures do not overwrite.
 */
final class ResponseParameters {
  private final ParameterGroup group;
  private final LatestResult<BeamResult> latest;

  ResponseParameters(ParameterGroup group) {
    this.group = group;
    latest = new LatestResult<>(group, "no excitation yet");
    latest.add("BUNCH_RMS", BeamResult::bunchRms);
    latest.add("BEAM_RMS", result -> result.number(BeamAnalysis::rms));
    latest.add("SUMMARY", BeamResult::summary);
    latest.add("TOP_MODE", result -> result.number(BeamAnalysis::topMode));
  }

  void show(BeamResult result) {
    latest.set(result, result.time());
    group.refresh();
  }
}
