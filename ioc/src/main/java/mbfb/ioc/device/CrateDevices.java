package mbfb.ioc.device;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import mbfb.db.device.Device;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceSupport;
import mbfb.db.load.Problems;
import mbfb.db.value.ByteText;
import mbfb.db.value.ValueException;
import mbfb.driver.BoardType;
import mbfb.driver.bus.BusException;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.CrateSetup;
import mbfb.driver.crate.LiveBoard;
import mbfb.ioc.concurrent.Worker;
import mbfb.sim.Pacer;
import mbfb.sim.SimCrate;
import org.jspecify.annotations.Nullable;

/**
 * The device support for one crate, real or simulated. A link such as {@code @ADC FIR_GAIN} names a
 * unit and one of its parameters.
 *
 * <p>First load the {@link #templates} into a database that has this object as {@link #DTYP}, and
 * build it. Then call {@link #start}, and last start the database. Nothing touches the hardware
 * before {@code start}.
 */
public final class CrateDevices implements DeviceSupport, AutoCloseable {
  public static final String DTYP = "mbfb";

  private final Crate crate;
  private final @Nullable SimCrate sim;
  private final FeedbackParameters feedback;
  private final List<Worker> workers = new ArrayList<>();
  private final Map<String, ParameterGroup> groupsByAddress = new LinkedHashMap<>();
  private final List<Runnable> subscriptions = new ArrayList<>();
  private volatile @Nullable Pacer pacer;

  public CrateDevices(CrateSetup setup) {
    this(setup, null);
  }

  /**
   * Also serves the unit {@code SIM}. {@link #start} runs the simulator with the loop closed. The
   * crate counts as commissioned, with the firmware that the simulator has now.
   */
  public CrateDevices(SimCrate sim) {
    this(sim.commissionedSetup(), sim);
  }

  private CrateDevices(CrateSetup setup, @Nullable SimCrate sim) {
    this.sim = sim;
    crate = new Crate(setup);
    Worker completer = worker("put-completion");
    List<ParameterGroup> rings = new ArrayList<>();
    feedback =
        new FeedbackParameters(
            crate,
            worker("procedure"),
            worker("beam-watch"),
            completer,
            () -> rings.forEach(ParameterGroup::refresh));
    feedback.groups().forEach(this::add);
    Worker timer = worker("watchdog");
    subscriptions.add(() -> feedback.start(timer));
    for (BoardType type : BoardType.values()) {
      LiveBoard board = crate.board(type);
      BoardParameters registers = new BoardParameters(board, completer);
      RingParameters.CaptureListener listener =
          type == BoardType.ADC ? feedback : feedback.kickListener();
      RingParameters ring =
          new RingParameters(crate, type, worker(type + "-ring"), completer, registers, listener);
      add(type.name(), registers.group());
      add(type.name(), ring.group());
      rings.add(ring.group());
      subscriptions.add(
          () -> {
            board.ring().addListener(ring::show);
            board.addListener(
                status -> {
                  registers.group().refresh();
                  ring.follow(status);
                });
          });
    }
    if (sim != null) {
      SimParameters parameters =
          new SimParameters(
              sim, this::turnsPerSecond, feedback::adoptFs, worker("sim-step"), completer);
      add("SIM", parameters.group());
      subscriptions.add(() -> completer.repeat(SimParameters.UPDATE_PERIOD, parameters::follow));
    }
  }

  /** The boards, for procedures and listeners. */
  public Crate crate() {
    return crate;
  }

  /** Sets where post-mortems are saved. Until then they are only published. */
  public void savePostMortemsIn(Path folder) {
    feedback.savePostMortemsIn(folder);
  }

  /** Has each measurement saved. Call it before {@link #start}. */
  public void saveMeasurements(HistorySetup setup) {
    feedback.saveMeasurements(setup);
  }

  /** Gives each file to load, as a resource beside this class, with its macros. */
  public void templates(String prefix, BiConsumer<String, Map<String, String>> loader) {
    for (BoardType board : BoardType.values()) {
      Map<String, String> macros = TemplateMacros.of(prefix);
      macros.put("B", board.name());
      loader.accept("board.substitutions", macros);
      loader.accept(board.name().toLowerCase(Locale.ROOT) + ".substitutions", macros);
    }
    for (String file :
        List.of("feedback", "sweep", "scan", "noise", "fill", "history", "groups", "selftest")) {
      loader.accept(file + ".substitutions", TemplateMacros.of(prefix));
    }
    if (sim != null) {
      loader.accept("sim.substitutions", TemplateMacros.of(prefix));
    }
  }

  @Override
  public Device connect(DeviceRecord record, String address) throws ValueException {
    String key = address.strip().replaceAll("\\s+", " ");
    ParameterGroup group = groupsByAddress.get(key);
    if (group == null) {
      String unknown = ByteText.toUnicode(key);
      throw new ValueException(
          "there is no parameter \""
              + unknown
              + "\""
              + Problems.suggestion(unknown, groupsByAddress.keySet()));
    }
    return group.connect(record, key.substring(key.indexOf(' ') + 1));
  }

  /**
   * Opens the bus and gives the records their values. It writes to a real board only what {@link
   * Crate#open} puts back.
   */
  public void start() throws BusException {
    if (sim != null) {
      sim.startFeedback();
      pacer = Pacer.start(sim);
    }
    crate.open();
    subscriptions.forEach(Runnable::run);
    groupsByAddress.values().stream().distinct().forEach(ParameterGroup::refresh);
  }

  /** Aborts captures and procedures, which put back what they changed. The boards run on. */
  @Override
  public void close() {
    workers.forEach(Worker::close);
    crate.close();
    Pacer running = pacer;
    if (running != null) {
      running.close();
    }
  }

  private double turnsPerSecond() {
    Pacer running = pacer;
    return running == null ? 0 : running.turnsPerSecond();
  }

  private void add(String unit, ParameterGroup group) {
    group.names().forEach(name -> groupsByAddress.put(unit + " " + name, group));
  }

  private Worker worker(String name) {
    Worker worker = new Worker(name);
    workers.add(worker);
    return worker;
  }
}
