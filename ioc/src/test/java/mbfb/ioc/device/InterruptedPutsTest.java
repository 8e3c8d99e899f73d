package mbfb.ioc.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongConsumer;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.driver.BoardType;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.CrateSetup;
import mbfb.sim.BoardFault;
import mbfb.sim.BusFault;
import mbfb.sim.SimCrate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the records show when something happens in the middle of a put. */
class InterruptedPutsTest implements Bridge {
  private final SimCrate sim = new SimCrate();
  private volatile LongConsumer beforeWrite = address -> {};
  private InProcessIoc ioc;

  @BeforeEach
  void start() throws Exception {
    sim.startFeedback();
    ioc =
        InProcessIoc.start(
            new CrateDevices(new CrateSetup(this, sim.setup().adc(), sim.setup().dac())));
  }

  @AfterEach
  void stop() {
    ioc.close();
  }

  @Test
  void aHalfWrittenFilterIsAMajorAlarmUntilItIsWrittenAgain() throws Exception {
    Value zeros = Value.of(Elements.of(new int[16]));
    beforeWrite =
        address -> sim.setFault(BoardType.ADC, BoardFault.BUS_ERROR, address == 0x0280_0280);
    assertThat(ioc.put("ADC:FIR", zeros).join()).isFalse();

    beforeWrite = address -> {};
    sim.setFault(BoardType.ADC, BoardFault.BUS_ERROR, false);
    await().until(() -> ioc.read("ADC:FIR_RBV").severity() == 2);
    assertThat(ioc.read("ADC:FIR_RBV").value().elements().toDoubles())
        .startsWith(new double[8])
        .isNotEqualTo(new double[16]);

    assertThat(ioc.put("ADC:FIR", zeros).join()).isTrue();
    assertThat(ioc.read("ADC:FIR").severity() + ioc.read("ADC:FIR_RBV").severity()).isZero();
  }

  @Test
  void aSetpointDoesNotKeepAValueThatNeverArrived() throws Exception {
    beforeWrite = address -> sim.setFault(BusFault.LINK_LOST, true);
    assertThat(ioc.put("ADC:FIR_GAIN", Value.of(27)).join()).isFalse();

    assertThat(ioc.read("ADC:FIR_GAIN").value().toLong()).isEqualTo(5);
    assertThat(ioc.read("ADC:FIR_GAIN").severity()).isEqualTo(3);
  }

  @Test
  void theLastOfABurstOfPlainPutsWins() throws Exception {
    CompletableFuture<Void> burstDone = new CompletableFuture<>();
    beforeWrite = address -> burstDone.join();
    for (int bunch = 1; bunch <= 479; bunch++) {
      ioc.database().open("ADC:BUNCH_SELECT").put(Value.of(bunch));
    }
    burstDone.complete(null);

    await().until(() -> ioc.read("ADC:BUNCH_SELECT_RBV").value().toLong() == 479);
    assertThat(ioc.read("ADC:BUNCH_SELECT").value().toLong()).isEqualTo(479);
  }

  @ParameterizedTest
  @ValueSource(doubles = {128, -129, 0.5, 65_536, Double.NaN})
  void aLoadWithOneBadSampleIsRefusedOffTheDatabaseLockAndWritesNothing(double bad)
      throws Exception {
    double[] samples = new double[2 * 480];
    Arrays.fill(samples, -3);
    assertThat(ioc.put("DAC:RING:LOAD", Value.of(Elements.of(samples))).join()).isTrue();
    List<Long> writes = new CopyOnWriteArrayList<>();
    beforeWrite = writes::add;

    double[] spoiled = new double[480];
    spoiled[479] = bad;
    // A plain put would throw here if the samples were checked under the lock.
    ioc.database().open("DAC:RING:LOAD").put(Value.of(Elements.of(spoiled)));
    assertThat(ioc.put("DAC:RING:LOAD", Value.of(Elements.of(spoiled))).join()).isFalse();

    assertThat(ioc.read("DAC:ERROR").value().toString()).startsWith("RING:LOAD sample");
    assertThat(ioc.read("DAC:RING:LOAD").value().elements().toDoubles()).isEqualTo(samples);
    assertThat(writes).isEmpty();
  }

  @Override
  public VmeBus open(Window window) throws BusException {
    VmeBus bus = sim.setup().openBus();
    return (VmeBus)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {VmeBus.class},
            (proxy, method, arguments) -> {
              if (method.getName().equals("write")) {
                beforeWrite.accept((Long) arguments[0]);
              }
              try {
                return method.invoke(bus, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }

  @Override
  public String boardKey(long base) {
    return sim.setup().bridge().boardKey(base);
  }
}
