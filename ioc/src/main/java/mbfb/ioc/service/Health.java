package mbfb.ioc.service;

import com.sun.management.OperatingSystemMXBean;
import com.sun.management.UnixOperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mbfb.db.Database;
import mbfb.db.value.Severity;
import mbfb.driver.bus.BusCounts;
import mbfb.ioc.concurrent.Worker;
import mbfb.ioc.device.IocParameters;
import mbfb.ioc.server.ConnectedClients;

/** Keeps the {@code IOC:} PVs up to date, on a thread of its own, until it is closed. */
public final class Health implements AutoCloseable {
  private static final DateTimeFormatter TIME_OF_DAY =
      DateTimeFormatter.ofPattern("MM/dd/uuuu HH:mm:ss", Locale.ROOT)
          .withZone(ZoneId.systemDefault());

  /**
   * The operating system is asked less often: that costs more, and a load needs time to average.
   */
  private static final int SYSTEM_PERIOD_SECONDS = 5;

  private final Worker thread = new Worker("health");
  private final IocParameters parameters;
  private final Database database;
  private final ConnectedClients caClients;
  private final ConnectedClients pvaClients;
  private final Supplier<BusCounts> bus;
  private final long startNanos = System.nanoTime();
  private long lastSampleNanos = startNanos;
  private long lastCpuNanos = -1;
  private long samples;

  /** Shows the values that never change, and starts the thread. */
  public Health(
      IocParameters parameters,
      Database database,
      ConnectedClients caClients,
      ConnectedClients pvaClients,
      Supplier<BusCounts> bus,
      String version) {
    this.parameters = parameters;
    this.database = database;
    this.caClients = caClients;
    this.pvaClients = pvaClients;
    this.bus = bus;
    showText("VERSION", version);
    showText("STARTTOD", TIME_OF_DAY.format(Instant.now()));
    showText(
        "KERNEL_VERS",
        Stream.of("os.name", "os.version", "os.arch")
            .map(System::getProperty)
            .collect(Collectors.joining(" ")));
    showText("JAVA_VERS", Runtime.version().toString());
    parameters.show("RECORD_CNT", database.records().size());
    parameters.show("CPU_CNT", Runtime.getRuntime().availableProcessors());
    thread.repeat(Duration.ofSeconds(1), this::sample);
  }

  /** Formats a duration as iocStats does: {@code 2 days, 03:04:05}. */
  static String formatUptime(Duration uptime) {
    long days = uptime.toDays();
    return (days == 0 ? "" : days == 1 ? "1 day, " : days + " days, ")
        + String.format(
            Locale.ROOT,
            "%02d:%02d:%02d",
            uptime.toHoursPart(),
            uptime.toMinutesPart(),
            uptime.toSecondsPart());
  }

  private void sample() {
    sampleIoc();
    if (samples++ % SYSTEM_PERIOD_SECONDS == 0) {
      sampleSystem();
    }
  }

  private void sampleIoc() {
    Runtime runtime = Runtime.getRuntime();
    long used = runtime.totalMemory() - runtime.freeMemory();
    BusCounts counts = bus.get();
    showText("UPTIME", formatUptime(Duration.ofNanos(System.nanoTime() - startNanos)));
    showText("TOD", TIME_OF_DAY.format(Instant.now()));
    showClients("CA", caClients);
    showClients("PVA", pvaClients);
    parameters.show("SCAN_OVERRUNS", (double) database.scanOverruns());
    parameters.show("MEM_USED", (double) used);
    parameters.show("MEM_FREE", (double) (runtime.maxMemory() - used));
    parameters.show("MEM_MAX", (double) runtime.maxMemory());
    parameters.show("BUS:READS", (double) counts.wordsRead());
    parameters.show("BUS:WRITES", (double) counts.wordsWritten());
    parameters.show("BUS:ERRORS", (double) counts.failures());
  }

  private void showClients(String protocol, ConnectedClients clients) {
    parameters.show(protocol + "_CLNT_CNT", clients.clientCount());
    parameters.show(protocol + "_CONN_CNT", clients.channelCount());
    parameters.show(protocol + "_SUBS_CNT", clients.subscriptionCount());
  }

  private void sampleSystem() {
    parameters.show("PROCESS_ID", (double) ProcessHandle.current().pid());
    showText("HOSTNAME", hostName());
    if (ManagementFactory.getOperatingSystemMXBean() instanceof OperatingSystemMXBean system) {
      long now = System.nanoTime();
      long cpu = system.getProcessCpuTime();
      double load =
          lastCpuNanos < 0 ? 0 : (double) (cpu - lastCpuNanos) / (double) (now - lastSampleNanos);
      parameters.show("IOC_CPU_LOAD", 100 * load / system.getAvailableProcessors());
      parameters.show("SYS_CPU_LOAD", 100 * Math.max(0, system.getCpuLoad()));
      lastSampleNanos = now;
      lastCpuNanos = cpu;
      if (system instanceof UnixOperatingSystemMXBean unix) {
        long open = unix.getOpenFileDescriptorCount();
        parameters.show("FD_CNT", (double) open);
        parameters.show("FD_MAX", (double) unix.getMaxFileDescriptorCount());
        parameters.show("FD_FREE", (double) (unix.getMaxFileDescriptorCount() - open));
      }
    }
  }

  /** The name of this host. It is found without asking a name server, which can take long. */
  public static String hostName() {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
    } catch (IOException e) {
      return Objects.toString(System.getenv("HOSTNAME"), "");
    }
  }

  private void showText(String name, String text) {
    parameters.show(name, text, Severity.NO_ALARM);
  }

  @Override
  public void close() {
    thread.close();
  }
}
