package mbfb.ioc.feedback;

import static mbfb.ioc.feedback.SteppedCrate.BAND;
import static mbfb.ioc.feedback.SteppedCrate.F0;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import mbfb.driver.BoardException;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.Drive;
import mbfb.sim.SimCrate;
import mbfb.sim.SimMachine;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;

/**
 * Runs every procedure on seeded realistic machines, in simulated time, on a computer that stalls.
 * {@code -Dmbfb.realistic=100} sets the number of machines, and {@code -Dmbfb.firstSeed} the first.
 */
class RealisticMachinesTest {
  private static final int MACHINES = Integer.getInteger("mbfb.realistic", 2);
  private static final int FIRST_SEED = Integer.getInteger("mbfb.firstSeed", 16);

  /** The time of a bus cycle in microseconds, from a fast bridge to USB. */
  private static final double[] CYCLES = {2, 200, 20, 1};

  /** Blocks pass with the loop closed, so their rate only costs time. Every 25th is realistic. */
  private static final double SLOW_BLOCKS = 30;

  /** This share of the writes that switch the loop or freeze the RAM comes 2 ms late. */
  private static final double STALLED_WRITES = 0.1;

  private final List<String> faults = new ArrayList<>();
  private int results;
  private int flagged;
  private double worst;

  @Test
  void noProcedureLosesTheBeamAndEveryRateIsRightOrFlagged() throws IOException {
    for (int seed = FIRST_SEED; seed < FIRST_SEED + MACHINES; seed++) {
      check(seed);
    }
    System.out.printf(
        "%d machines: %d gave a growth rate, %d of them flagged; the worst unflagged error is %.1f%%%n",
        MACHINES, results, flagged, 100 * worst);
    assertThat(faults).isEmpty();
    assertThat(results).isGreaterThanOrEqualTo((int) (0.9 * MACHINES));
  }

  private void check(int seed) throws IOException {
    Map<SimSetting, Double> machine = SimMachine.realistic(seed);
    machine.put(SimSetting.CYCLE_TIME, CYCLES[seed % CYCLES.length]);
    machine.put(SimSetting.BLOCK_RATE, seed % 25 == 24 ? SLOW_BLOCKS : 0);
    SimCrate sim = new SimCrate(machine);
    sim.startFittedFeedback();
    sim.refill();
    sim.step(20_000);
    double growth = sim.openLoopGrowth();
    int mode = machine.get(SimSetting.MODE).intValue();
    String name = String.format(Locale.ROOT, "machine %d (mode %d at %.0f/s)", seed, mode, growth);

    Random random = new Random(seed);
    SteppedCrate.Tap stalls =
        (writing, address, word) ->
            sim.step(
                writing
                        && (address & 0xFF_FFFF) % 0x80_0000 == 0x10
                        && random.nextDouble() < STALLED_WRITES
                    ? (int) (0.002 * F0)
                    : 0);
    try (SteppedCrate rig = SteppedCrate.repeatable(sim, stalls)) {
      Throwable failure =
          catchThrowable(
              () ->
                  judge(
                      name,
                      new GrowDamp(4000, 250_000, 3500, 10, null, BAND).run(rig.crate, SILENT),
                      mode,
                      growth));
      if (failure != null) {
        System.out.println(name + ": " + failure);
      }
      requireHeld(sim, name + ", grow/damp");

      int driven = seed % 3 == 0 ? mode : random.nextInt(Machine.BUNCHES);
      Excitation excitation =
          new Excitation(
              seed % 3 != 1, driven, Drive.near(sim.modeFrequency(), F0), 12, 26_214, 20, BAND);
      failure = catchThrowable(() -> excitation.run(rig.crate, SILENT));
      requireHeld(sim, name + ", excitation: " + failure);

      // These two combs have the teeth that seed the unstable mode most.
      ModeSweep sweep = new ModeSweep(mode - 1, mode, 10, BAND);
      Scan scan = new Scan(Scan.Kind.FIR_PHASE, 20, 4, 10, null, null, BAND);
      failure =
          catchThrowable(
              seed % 2 == 0
                  ? () -> sweep.run(rig.crate, SILENT)
                  : () -> scan.run(rig.crate, SILENT));
      assertThat(failure instanceof RuntimeException).as("%s: %s", name, failure).isFalse();
      requireHeld(sim, name + ", sweep or scan: " + failure);

      failure = catchThrowable(() -> TuneUp.run(rig.crate, SILENT, 1500, 20, BAND));
      if (!(failure instanceof BoardException)) {
        faults.add(name + ": the tune-up did not give up on an unstable beam: " + failure);
      }
      requireHeld(sim, name + ", tune-up: " + failure);
    }
  }

  /** A spread of fs twists the phase along the train, which can move the peak by one mode. */
  private void judge(String name, GrowDamp.Result result, int mode, double growth) {
    ModeRates rates = result.measured();
    System.out.printf("%s: %s; +-%.0f%n", name, result.summary(), rates.open().uncertainty());
    results++;
    double error = Math.abs(rates.open().rate() / growth - 1);
    if (!rates.open().isReliable()) {
      flagged++;
    } else if (error > 0.1
        || Math.abs(Math.IEEEremainder(rates.mode() - mode, Machine.BUNCHES)) > 1) {
      faults.add(name + " shows, with no alarm, " + result.summary());
    } else {
      worst = Math.max(worst, error);
    }
  }

  private void requireHeld(SimCrate sim, String when) {
    sim.step(20_000);
    if (sim.isBeamLost() || sim.amplitude() > 3) {
      faults.add(when + ": the beam is lost");
      sim.refill();
    }
  }
}
