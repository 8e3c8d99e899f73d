package mbfb.ioc.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import mbfb.db.value.Reading;
import mbfb.ioc.client.CaClient;
import mbfb.ioc.client.RemotePv;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "monitor",
    description = "Print each change of PVs of any IOC, like camonitor, until Ctrl-C.",
    sortOptions = false)
final class MonitorCommand extends Subcommand {
  /** The letters of {@code -m}, in the order of their bits in Channel Access. */
  private static final String EVENT_LETTERS = "vlap";

  @Parameters(paramLabel = "PV", arity = "1..*", description = "The PVs' names.")
  List<String> names = new ArrayList<>();

  @Option(
      names = "-m",
      paramLabel = "EVENTS",
      description = "Any of v (value), a (alarm), l (archive), p (property). Default: va.")
  String events = "va";

  @Option(
      names = "-t",
      paramLabel = "KEYS",
      description =
          "Time stamps: s (the IOC's; default), c (this host's) or n (none). Add r for seconds"
              + " since the start, i since the last update, I since the PV's last.")
  String stampKeys = "s";

  @Option(
      names = "--updates",
      paramLabel = "COUNT",
      converter = ValueFormat.Count.class,
      description = "End after this many values, the first ones included. All PVs must connect.")
  int updates;

  @Mixin ValueFormat format = new ValueFormat();
  @Mixin WaitOption wait = new WaitOption();

  @Override
  void run(PrintWriter out) throws IOException, InterruptedException {
    if (!events.matches("[" + EVENT_LETTERS + "]+")) {
      throw mistake("-m takes the letters v, a, l and p");
    }
    if (!stampKeys.matches(MonitorStamps.KEYS)) {
      throw mistake("-t takes n, or s or c with at most one of r, i and I");
    }
    int mask =
        events.chars().map(key -> 1 << EVENT_LETTERS.indexOf(key)).reduce(0, (a, b) -> a | b);
    Printer printer = new Printer(out);
    try (CaClient client = wait.newClient()) {
      for (RemotePv named : updates > 0 ? client.connect(names) : client.open(names)) {
        boolean found = named.isConnected();
        if (!found) {
          printer.notice(named.name(), "*** Not connected (PV not found)");
        }
        RemotePv pv = found && format.longText ? client.asLongText(named) : named;
        pv.whenConnected(
            () -> pv.subscribe(format.asText(pv), format.count, mask, printer.of(named.name())));
      }
      printer.done.await();
    }
  }

  /** Prints updates until the count is reached or standard output is closed. */
  private final class Printer {
    private final CountDownLatch done = new CountDownLatch(1);
    private final MonitorStamps stamps = new MonitorStamps(stampKeys);
    private final PrintWriter out;
    private long printed;

    Printer(PrintWriter out) {
      this.out = out;
    }

    RemotePv.Listener of(String name) {
      return new RemotePv.Listener() {
        @Override
        public void updated(Reading reading) {
          value(name, reading);
        }

        @Override
        public void interrupted(String reason) {
          notice(name, ValueFormat.time(Instant.now()) + " *** " + reason);
        }
      };
    }

    synchronized void notice(String name, String text) {
      print(format.head(name, 1) + text);
    }

    private synchronized void value(String name, Reading reading) {
      print(format.wide(name, stamps.next(name, reading, Instant.now()), reading));
      if (++printed == updates) {
        done.countDown();
      }
    }

    private void print(String line) {
      if (done.getCount() > 0) {
        out.println(line);
        if (out.checkError()) {
          done.countDown();
        }
      }
    }
  }
}
