package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ScopeType;

/** What all commands have in common, and the list of them. */
@Command(
    name = "mbfb",
    description = "An EPICS IOC for the SLS longitudinal multibunch feedback boards.",
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class)
class Commands {
  private Map<String, String> variables = Map.of();

  @Command(
      subcommands = {
        RunCommand.class,
        ImportCommand.class,
        GetCommand.class,
        PutCommand.class,
        MonitorCommand.class,
        CaptureCommand.class,
        AnalyseCommand.class,
        CheckCommand.class,
        PvsCommand.class,
        DisplaysCommand.class,
        SimCommand.class,
        ProbeCommand.class,
        CommissionCommand.class,
        RegCommand.class
      })
  static final class All extends Commands {}

  /**
   * Makes a parser that knows only the command that the arguments name, if any, since reading all
   * of them is slow. The commands get {@code variables} as their environment.
   */
  static CommandLine parserFor(Map<String, String> variables, String... arguments) {
    CommandLine parser = newParser(arguments);
    parser.<Commands>getCommand().variables = variables;
    return parser;
  }

  /** The environment variables of a command whose parser came from {@link #parserFor}. */
  static Map<String, String> variablesOf(CommandSpec command) {
    return ((Commands) command.root().userObject()).variables;
  }

  private static CommandLine newParser(String... arguments) {
    for (Class<?> command : annotationOf(All.class).subcommands()) {
      if (arguments.length > 0 && annotationOf(command).name().equals(arguments[0])) {
        return new CommandLine(new Commands()).addSubcommand(command);
      }
    }
    CommandLine all = new CommandLine(new All());
    // Set here, since every command would inherit it from the annotation.
    all.getCommandSpec()
        .usageMessage()
        .footer("After installing, 'mbfb prepare' makes every command start faster.");
    return all;
  }

  private static Command annotationOf(Class<?> command) {
    return requireNonNull(command.getAnnotation(Command.class));
  }
}
