package mbfb.ioc.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import mbfb.ioc.client.CaClient;
import mbfb.ioc.client.RemotePv;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "get", description = "Read PVs of any IOC, like caget.", sortOptions = false)
final class GetCommand extends Subcommand {
  @Parameters(paramLabel = "PV", arity = "1..*", description = "The PVs' names.")
  List<String> names = new ArrayList<>();

  @Option(names = "-t", description = "Print the values alone.")
  boolean terse;

  @Option(names = "-a", description = "Also print the time stamp and any alarm.")
  boolean wide;

  @Option(names = "-c", description = "Changes nothing; it is for scripts written for caget.")
  boolean withCallback;

  @Mixin ValueFormat format = new ValueFormat();
  @Mixin WaitOption wait = new WaitOption();

  @Override
  void run(PrintWriter out) throws IOException, InterruptedException {
    if (terse && wide) {
      throw mistake("-t and -a exclude each other");
    }
    // Print all the lines or none, so that a script cannot mistake one PV's value for another's.
    List<String> lines = new ArrayList<>();
    try (CaClient client = wait.newClient()) {
      for (RemotePv named : client.connect(names)) {
        RemotePv pv = format.longText ? client.asLongText(named) : named;
        lines.add(format.readLine(named.name(), pv, terse, wide));
      }
    }
    lines.forEach(out::println);
  }
}
