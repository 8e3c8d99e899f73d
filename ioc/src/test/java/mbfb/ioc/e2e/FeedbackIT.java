package mbfb.ioc.e2e;

import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The analysis and the procedures as a physicist's script sees them. */
class FeedbackIT {
  @TempDir static Path state;
  private static Mbfb ioc;

  @BeforeAll
  static void start() throws Exception {
    Python.require("numpy", "python3-numpy");
    ioc = Mbfb.runPacedSimulator("--state-dir", state.toString());
  }

  @AfterAll
  static void stop() {
    if (ioc != null) {
      ioc.close();
    }
  }

  /** Each is a function of feedback.py. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "starts_and_stops_and_says_what_is_wrong",
        "designs_previews_and_applies_a_filter",
        "analyses_each_capture",
        "drives_and_damps",
        "says_why_a_grow_damp_gave_nothing",
        "runs_one_procedure_at_a_time",
        "excites_a_bunch_and_a_mode",
        "tunes_up_or_puts_everything_back",
        "takes_post_mortems"
      })
  void theIoc(String check) throws Exception {
    Python.run(ioc.loopback(), "import feedback; feedback.run(feedback." + check + ")");
  }
}
