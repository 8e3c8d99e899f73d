package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The packaged product, started through its launcher on private ports. Most runs are too short for
 * the optimising compiler to pay off, so it is off without {@link #FULL_SPEED}.
 */
public final class Mbfb extends Program {
  static final Map<String, String> FULL_SPEED = Map.of("MBFB_JAVA_OPTS", "");

  private static final Path LAUNCHER = Path.of("..", "mbfb").toAbsolutePath().normalize();

  private final Loopback loopback;

  private Mbfb(Loopback loopback, ProcessBuilder builder) throws IOException {
    super(builder);
    this.loopback = loopback;
  }

  /** Starts any command; {@code variables} add to those of the loopback, or replace them. */
  public static Mbfb start(Loopback loopback, Map<String, String> variables, String... arguments)
      throws IOException {
    ProcessBuilder builder = command(loopback, arguments);
    builder.environment().putAll(variables);
    return new Mbfb(loopback, builder);
  }

  static ProcessBuilder command(Loopback loopback, String... arguments) {
    return process(
        loopback, Stream.concat(Stream.of(LAUNCHER.toString()), Stream.of(arguments)).toList());
  }

  /** Starts {@code mbfb run} on new ports, and waits until it serves. */
  public static Mbfb run(String... options) throws IOException {
    return run(Loopback.allocate(), Map.of(), options);
  }

  /** Starts {@code mbfb run --sim} with the optimising compiler, and paces its simulator. */
  static Mbfb runPacedSimulator(String... options) throws Exception {
    String[] all = Stream.concat(Stream.of("--sim"), Stream.of(options)).toArray(String[]::new);
    Mbfb ioc = run(Loopback.allocate(), FULL_SPEED, all);
    try (Caj caj = new Caj(ioc.loopback())) {
      paceSimulator(caj, "MBFB:", 20);
    }
    return ioc;
  }

  /**
   * Stops the simulator running by itself, and makes each bus access take a few turns instead. From
   * then on, the beam cannot get ahead of the IOC or fall behind it, however busy the computer is.
   */
  static void paceSimulator(Caj caj, String prefix) throws Exception {
    paceSimulator(caj, prefix, 4);
  }

  /** A longer cycle fills a buffer in fewer polls, but costs more CPU time for every access. */
  private static void paceSimulator(Caj caj, String prefix, int cycleMicros) throws Exception {
    assertThat(caj.put(prefix + "SIM:CYCLE_TIME", cycleMicros)).isTrue();
    assertThat(caj.put(prefix + "SIM:SPEED", 0)).isTrue();
  }

  public static Mbfb run(Loopback loopback, Map<String, String> variables, String... options)
      throws IOException {
    Mbfb ioc =
        start(
            loopback,
            variables,
            Stream.concat(Stream.of("run"), Stream.of(options)).toArray(String[]::new));
    ioc.awaitOutput("Serving ");
    return ioc;
  }

  /** A shell script that stops at its first failure, with the launcher as {@code mbfb}. */
  static ProcessBuilder shell(Loopback loopback, String script) {
    ProcessBuilder builder = process(loopback, List.of("/bin/sh", "-ec", script));
    builder.environment().put("PATH", LAUNCHER.getParent() + ":/usr/bin:/bin");
    return builder;
  }

  private static ProcessBuilder process(Loopback loopback, List<String> command) {
    ProcessBuilder builder = loopback.process(command);
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    builder.environment().put("MBFB_SKIP_BUILD", "1");
    builder.environment().put("EPICS_CLI_TIMEOUT", Long.toString(PATIENCE.toSeconds()));
    builder.environment().put("MBFB_JAVA_OPTS", "-XX:TieredStopAtLevel=1");
    return builder;
  }

  public Loopback loopback() {
    return loopback;
  }
}
