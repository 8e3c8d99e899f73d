package mbfb.ioc.device;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import mbfb.db.Database;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.driver.Board;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Registers;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.crate.Capture;
import mbfb.ioc.e2e.Program;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.config.Configurator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Records, driver and simulator together, under faults that strike in the middle of requests. */
class RandomFaultsTest {
  private static final int FAULTS = Integer.getInteger("mbfb.faults", 400);
  private static final long WAIT_SECONDS = Program.PATIENCE.toSeconds();

  private final Random random = new Random(Long.getLong("seed", 3));
  private final SimCrate sim = new SimCrate();
  private final CrateDevices devices = new CrateDevices(sim);
  private final List<CompletableFuture<Boolean>> puts = new ArrayList<>();
  private final List<Capture> captures = new CopyOnWriteArrayList<>();
  private InProcessIoc ioc;

  @BeforeEach
  void start() throws Exception {
    Configurator.setLevel("mbfb.driver", Level.OFF);
    // Time passes only with bus accesses, so a busy computer cannot stall a recording.
    sim.settings().set(SimSetting.SPEED, 0);
    sim.settings().set(SimSetting.CYCLE_TIME, 2);
    ioc = InProcessIoc.start(devices);
  }

  @AfterEach
  void stop() {
    ioc.close();
    Configurator.setLevel("mbfb.driver", (Level) null);
  }

  @Test
  void afterHundredsOfFaultsEveryReadBackEqualsTheBoard() throws Exception {
    List<String> faults =
        ioc.database().records().stream()
            .map(Database.Summary::name)
            .filter(name -> name.startsWith("SIM:FAULT:"))
            .toList();
    put("SIM:SOURCE", 1).join();
    startBoards();
    for (BoardType board : BoardType.values()) {
      devices.crate().board(board).ring().addListener(captures::add);
    }

    for (int i = 0; i < FAULTS; i++) {
      if (i % 10 == 0) {
        startBoards();
        put(pick(List.of("ADC", "DAC")) + ":RING:CAPTURE", 1).get(WAIT_SECONDS, SECONDS);
      }
      String fault = pick(faults);
      requestSomething();
      put(fault, 1).get(WAIT_SECONDS, SECONDS);
      CompletableFuture<Boolean> during = requestSomething();
      // Waiting out every hang would take a minute.
      if (!fault.endsWith("HANG") || random.nextInt(20) == 0) {
        during.get(WAIT_SECONDS, SECONDS);
      }
      put(fault, 0).get(WAIT_SECONDS, SECONDS);
      readBoardsNow();
    }

    CompletableFuture.allOf(puts.toArray(CompletableFuture[]::new)).get(WAIT_SECONDS, SECONDS);
    assertThat(puts.stream().filter(put -> !put.join()).count())
        .as("failed puts")
        .isGreaterThan(100);
    await().untilAsserted(this::assertRecordsEqualTheBoards);
    assertThat(captures).hasSizeGreaterThan(50);
  }

  /** Spares the wait for the next poll, until which a board that is back would refuse all puts. */
  private void readBoardsNow() {
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(1))
        .ignoreException(BusException.class)
        .untilAsserted(() -> devices.crate().lease("the test").close());
  }

  /** Most faults and puts stop the boards sooner or later, and captures need them to run. */
  private void startBoards() throws Exception {
    for (String board : List.of("DAC:", "ADC:")) {
      put(board + "TURNS", 40);
      put(board + "FPDP_RESET", 0);
      put(board + "COMMUTE", 0);
      put(board + "RUN_MODE", 1);
      put(board + "ACQ_ENABLE", 1).get(WAIT_SECONDS, SECONDS);
    }
  }

  @CanIgnoreReturnValue
  private CompletableFuture<Boolean> requestSomething() throws ValueException {
    BoardType board = pick(List.of(BoardType.values()));
    Field field = pick(Field.of(board).stream().filter(Field::isSetting).toList());
    return switch (random.nextInt(10)) {
      case 0, 1 -> {
        put(board + ":RING:CAPTURE", 1); // may wait a second for a board that never starts
        yield put(board + ":TURNS", random.nextInt(20, 60));
      }
      case 2 -> put("ADC:FIR", Value.of(Elements.of(random.ints(16, -32768, 32768).toArray())));
      case 3 -> put(pv(board, field), field.max() + 1);
      default ->
          put(pv(board, field), random.nextInt(field.min(), Math.min(field.max(), 32767) + 1));
    };
  }

  private void assertRecordsEqualTheBoards() throws Exception {
    try (VmeBus bus = sim.setup().openBus()) {
      for (BoardType board : BoardType.values()) {
        Registers held = Board.of(board, bus, sim.setup().board(board).address()).readAll();
        for (Field field : Field.of(board).stream().filter(Field::isSetting).toList()) {
          for (String name : List.of(pv(board, field), pv(board, field) + "_RBV")) {
            assertThat(ioc.read(name).value().toLong()).as(name).isEqualTo(held.get(field));
            assertThat(ioc.read(name).severity()).as(name).isLessThan(3);
          }
        }
        assertThat(ioc.read(board + ":TURNS_RBV").value().toLong())
            .isEqualTo((held.get(Field.LAST_ADDR) + 1) / 120);
        if (board == BoardType.ADC) {
          assertThat(ioc.read("ADC:FIR_RBV").value().elements())
              .isEqualTo(Elements.of(held.taps()));
          assertThat(ioc.read("ADC:FIR").value().elements()).isEqualTo(Elements.of(held.taps()));
        }
      }
    }
  }

  private static String pv(BoardType board, Field field) {
    return board + ":" + field.name().replace("FIR_C", "FIR:C");
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  @CanIgnoreReturnValue
  private CompletableFuture<Boolean> put(String name, long number) throws ValueException {
    return put(name, Value.of(number));
  }

  @CanIgnoreReturnValue
  private CompletableFuture<Boolean> put(String name, Value value) throws ValueException {
    CompletableFuture<Boolean> succeeded = ioc.put(name, value);
    puts.add(succeeded);
    return succeeded;
  }
}
