package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** A command that prints its result, and reports a failure by throwing a checked exception. */
abstract class Subcommand implements Callable<Integer> {
  @Spec @Nullable CommandSpec spec;

  abstract void run(PrintWriter out) throws Exception;

  ParameterException mistake(String message) {
    return new ParameterException(requireNonNull(spec).commandLine(), message);
  }

  /** Throws if a file could not be written, so that a command finds out before it does its work. */
  static void requireWritable(Path target) throws IOException {
    Path folder = target.toAbsolutePath().getParent();
    if (folder == null || Files.isDirectory(target)) {
      throw new IOException("cannot write " + target + ": it is a directory");
    }
    if (!Files.isDirectory(folder) || !Files.isWritable(folder)) {
      throw new IOException(
          "cannot write " + target + ": " + folder + " is not a directory that may be written to");
    }
  }

  @Override
  public final Integer call() throws Exception {
    PrintWriter out = requireNonNull(spec).commandLine().getOut();
    run(out);
    // Output that was lost, to a full disk or a closed pipe, is no success.
    return out.checkError() ? ExitCode.SOFTWARE : ExitCode.OK;
  }
}
