package mbfb.ioc.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import mbfb.db.value.Elements;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.driver.recovery.BoardLease;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;

/** The records of a simulated crate with a fitted feedback, whose time passes only with the bus. */
final class SteppedIoc implements AutoCloseable {
  final SimCrate sim;
  private final InProcessIoc ioc;

  SteppedIoc(Map<SimSetting, Double> settings) throws Exception {
    sim = new SimCrate(settings);
    sim.startFittedFeedback();
    sim.refill();
    sim.step(8000);
    sim.settings().set(SimSetting.CYCLE_TIME, 4);
    ioc = InProcessIoc.start(new CrateDevices(sim.commissionedSetup()));
    // A capture counts as new only once the IOC has seen the board record.
    double stop = get("DAC:STOP_ADDR");
    await().atMost(Duration.ofSeconds(30)).until(() -> get("DAC:STOP_ADDR") != stop);
  }

  boolean tryPut(String name, double value) throws Exception {
    return ioc.put(name, Value.of(value)).get(2, TimeUnit.MINUTES);
  }

  void put(String name, double value) throws Exception {
    assertThat(tryPut(name, value))
        .as("%s: %s", name, text(name.split(":", -1)[0] + ":ERROR"))
        .isTrue();
  }

  /**
   * Starts a procedure, aborts it, and checks that it says so. One that needs the boards to itself
   * cannot end first.
   */
  void startAndAbort(String unit) throws Exception {
    try (BoardLease unused = ioc.devices().crate().leases().shared("the test")) {
      CompletableFuture<Boolean> run = ioc.put(unit + ":START", Value.of(1.0));
      put(unit + ":ABORT", 1);
      assertThat(run.get(2, TimeUnit.MINUTES)).isFalse();
    }
    assertThat(text(unit + ":MESSAGE")).containsIgnoringCase("abort");
  }

  double[] array(String name) throws Exception {
    Elements elements = ioc.read(name).value().elements();
    return IntStream.range(0, elements.length()).mapToDouble(elements::getDouble).toArray();
  }

  double get(String name) throws Exception {
    return ioc.read(name).value().toDouble();
  }

  String text(String name) throws Exception {
    return ioc.read(name).value().toString();
  }

  Severity severity(String name) throws Exception {
    return List.of(Severity.NO_ALARM, Severity.MINOR, Severity.MAJOR, Severity.INVALID)
        .get(ioc.read(name).severity());
  }

  @Override
  public void close() {
    ioc.close();
  }
}
