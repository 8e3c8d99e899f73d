package mbfb.ioc.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import mbfb.db.value.Value;
import mbfb.ioc.client.CaClient;
import mbfb.ioc.client.Puts;
import mbfb.ioc.client.RemotePv;
import mbfb.ioc.client.TypedValues;
import mbfb.ioc.client.TypedValues.EnumWords;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "put",
    description = "Write a PV of any IOC and wait for completion, like caput -c.",
    sortOptions = false)
final class PutCommand extends Subcommand {
  @Parameters(index = "0", paramLabel = "PV", description = "The PV's name.")
  String name = "";

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "VALUE",
      description =
          "A number, label or text, or an array's elements. After --, it may start with -.")
  List<String> words = new ArrayList<>();

  @Option(names = "-t", description = "Print the new value alone.")
  boolean terse;

  @Option(names = "-l", description = "Also print the time stamp and any alarm.")
  boolean wide;

  @Option(names = "-n", description = "Take the value of an enum as an index.")
  boolean enumIndex;

  @Option(names = "-s", description = "Take the value of an enum as a label.")
  boolean enumLabel;

  @Option(names = "-S", description = "Put text into a long string or an array of characters.")
  boolean longText;

  @Option(names = "-a", description = "The first VALUE is the number of those that follow.")
  boolean counted;

  @Option(names = "-c", description = "Changes nothing; it is for scripts written for caput.")
  boolean withCallback;

  @Mixin WaitOption wait = new WaitOption();

  @Override
  void run(PrintWriter out) throws IOException, InterruptedException {
    if ((terse && wide) || (enumIndex && enumLabel) || (longText && counted)) {
      throw mistake("give only one each of -t and -l, -n and -s, -S and -a");
    }
    if (counted && !words.get(0).equals(Integer.toString(words.size() - 1))) {
      throw mistake(
          "-a: the count is " + words.get(0) + ", but " + (words.size() - 1) + " values follow");
    }
    try (CaClient client = wait.newClient()) {
      RemotePv named = client.connectForPut(name);
      RemotePv pv = longText ? client.asLongText(named) : named;
      Value value = parse(new TypedValues(pv));
      if (!terse) {
        out.println("Old : " + show(pv));
      }
      Puts.complete(client, pv, value, wait.forCompletion());
      out.println((terse ? "" : "New : ") + show(pv));
    }
  }

  private Value parse(TypedValues values) throws IOException, InterruptedException {
    if (longText) {
      return values.longText(String.join(" ", words));
    }
    EnumWords either = enumLabel ? EnumWords.LABEL : EnumWords.LABEL_OR_INDEX;
    return values.words(
        words.subList(counted ? 1 : 0, words.size()), enumIndex ? EnumWords.INDEX : either);
  }

  private String show(RemotePv pv) throws IOException, InterruptedException {
    ValueFormat format = new ValueFormat();
    format.enumIndex = enumIndex;
    format.longText = longText;
    return format.readLine(name, pv, terse, wide);
  }
}
