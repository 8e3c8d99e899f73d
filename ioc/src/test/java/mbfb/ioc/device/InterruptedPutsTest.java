package mbfb.ioc.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.driver.BoardType;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.CrateSetup;
import mbfb.driver.recovery.RecoveryJournal;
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
  private static final long DAC_RAM = 0x0340_0000;

  private interface WriteHook {
    void accept(long address) throws BusException;
  }

  private final SimCrate sim = new SimCrate();
  private final RecoveryJournal journal = RecoveryJournal.inMemory();
  private volatile CompletableFuture<?> aborted = CompletableFuture.completedFuture(true);
  private volatile WriteHook beforeWrite = address -> {};
  private InProcessIoc ioc;

  @BeforeEach
  void start() throws Exception {
    sim.startFeedback();
    startIoc();
  }

  private void startIoc() throws Exception {
    CrateDevices devices =
        new CrateDevices(new CrateSetup(this, sim.setup().adc(), sim.setup().dac()));
    devices.crate().useJournal(journal);
    ioc = InProcessIoc.start(devices);
  }

  @AfterEach
  void stop() {
    ioc.close();
  }

  @Test
  void aHalfWrittenFilterIsAMajorAlarmUntilTheOldOneIsBack() throws Exception {
    double[] old = ioc.read("ADC:FIR_RBV").value().elements().toDoubles();
    AtomicBoolean refusing = new AtomicBoolean();
    beforeWrite =
        address -> {
          if (address == 0x0280_0280 || refusing.get()) {
            refusing.set(true);
            throw BusException.busError(true, address);
          }
        };
    assertThat(ioc.put("ADC:FIR", Value.of(Elements.of(new int[16]))).join()).isFalse();

    assertThat(ioc.read("ADC:FIR_RBV").severity()).isEqualTo(2);
    assertThat(ioc.read("ADC:FIR").severity()).isEqualTo(2);
    assertThat(ioc.read("ADC:FIR_RBV").value().elements().toDoubles())
        .startsWith(new double[8])
        .endsWith(old[15]);

    beforeWrite = address -> {};
    await().until(() -> ioc.read("ADC:FIR_RBV").severity() == 0);
    assertThat(ioc.read("ADC:FIR_RBV").value().elements().toDoubles()).isEqualTo(old);

    assertThat(ioc.read("ADC:FIR").severity()).as("the failed put").isEqualTo(2);
    assertThat(ioc.put("ADC:FIR", Value.of(Elements.of(old))).join()).isTrue();
    assertThat(ioc.read("ADC:FIR").severity()).isZero();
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

  @ParameterizedTest
  @ValueSource(strings = {"failure", "abort", "kill"})
  void aHalfWrittenRamIsFlaggedWhileItPlaysAndCannotBePlayedAgain(String end) throws Exception {
    Value turns = Value.of(Elements.of(new short[20 * 480]));
    assertThat(ioc.put("DAC:RING:LOAD", turns).join()).isTrue();
    assertThat(ioc.put("DAC:COMMUTE", Value.of(2)).join()).isTrue();
    interruptALoad(end);

    await().until(() -> ioc.read("DAC:COMMUTE_RBV").severity() == 2);
    await().until(() -> ioc.read("DAC:RING:LOAD").severity() == 3);
    assertThat(ioc.put("DAC:RING:CAPTURE", Value.of(1)).join()).isFalse();
    assertThat(ioc.put("DAC:COMMUTE", Value.of(1)).join()).isTrue();
    assertThat(ioc.read("DAC:COMMUTE_RBV").severity()).isZero();
    assertThat(ioc.read("DAC:ERROR").value().toString()).contains("half written");
    assertThat(ioc.put("DAC:COMMUTE", Value.of(2)).join()).isFalse();

    assertThat(ioc.put("DAC:RING:LOAD", turns).join()).isTrue();
    assertThat(ioc.put("DAC:COMMUTE", Value.of(2)).join()).isTrue();
    for (String name : List.of("DAC:RING:LOAD", "DAC:COMMUTE_RBV", "DAC:ERROR")) {
      assertThat(ioc.read(name).severity()).as(name).isZero();
    }
  }

  @Test
  void recordingOverAHalfWrittenRamEndsTheAlarm() throws Exception {
    interruptALoad("abort");
    assertThat(ioc.read("DAC:RING:LOAD").severity()).isEqualTo(3);
    assertThat(ioc.put("DAC:COMMUTE", Value.of(0)).join()).isTrue();
    await()
        .until(
            () -> {
              sim.step(7);
              return ioc.read("DAC:RING:LOAD").severity() == 0;
            });
    assertThat(ioc.put("DAC:COMMUTE", Value.of(2)).join()).isTrue();
  }

  /** Ends a load as it writes its first chunk. After a kill, a new IOC has the boards. */
  private void interruptALoad(String end) throws Exception {
    AtomicReference<RecoveryJournal.Entry> left = new AtomicReference<>();
    beforeWrite =
        address -> {
          if (address >= DAC_RAM && left.compareAndSet(null, journal.entry())) {
            if (end.equals("failure")) {
              sim.setFault(BoardType.DAC, BoardFault.BUS_ERROR, true);
            } else {
              aborted = ioc.devices().crate().leases().abort(true);
            }
          }
        };
    assertThat(ioc.put("DAC:RING:LOAD", Value.of(Elements.of(new short[2000 * 480]))).join())
        .isFalse();
    aborted.join();
    beforeWrite = address -> {};
    sim.setFault(BoardType.DAC, BoardFault.BUS_ERROR, false);
    if (end.equals("kill")) {
      ioc.close();
      journal.write(left.get());
      startIoc();
    }
    await().until(() -> ioc.read("DAC:ONLINE").severity() == 0);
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
