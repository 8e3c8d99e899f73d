package mbfb.ioc.putlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.apache.logging.log4j.core.LoggerContext;
import org.apache.logging.log4j.core.appender.AppenderLoggingException;
import org.apache.logging.log4j.core.appender.RollingFileAppender;
import org.apache.logging.log4j.core.appender.rolling.DefaultRolloverStrategy;
import org.apache.logging.log4j.core.appender.rolling.SizeBasedTriggeringPolicy;
import org.apache.logging.log4j.core.config.Configuration;
import org.apache.logging.log4j.core.impl.Log4jLogEvent;
import org.apache.logging.log4j.core.layout.PatternLayout;
import org.apache.logging.log4j.message.SimpleMessage;

/**
 * Writes {@code puts.log}, and keeps its ten predecessors as {@code puts.log.1} to {@code
 * puts.log.10}. Only the put log's thread uses it. A failure to write is logged once, and the lines
 * are lost until writing works again.
 */
public final class RotatingFile implements PutLog.Sink {
  private static final Logger LOG = LogManager.getLogger(RotatingFile.class);
  private static final String HEADER = "# mbfb-put-log 1%n";
  private static final String KEPT_FILES = "10";
  private static final String FILE_SIZE = "10 MB";

  private final Path file;
  private final RollingFileAppender appender;
  private boolean failing;

  public RotatingFile(Path folder) throws IOException {
    this(folder, FILE_SIZE);
  }

  RotatingFile(Path folder, String fileSize) throws IOException {
    file = folder.resolve("puts.log");
    Configuration configuration = LoggerContext.getContext(false).getConfiguration();
    RollingFileAppender built =
        RollingFileAppender.newBuilder()
            .setName(file.toString())
            .setConfiguration(configuration)
            .setFileName(file.toString())
            .setFilePattern(file.toString().replace("%", "%%").replace("${", "$${") + ".%i")
            .setPolicy(SizeBasedTriggeringPolicy.createPolicy(fileSize))
            .setStrategy(
                DefaultRolloverStrategy.newBuilder()
                    .setMax(KEPT_FILES)
                    .setFileIndex("min")
                    .setConfig(configuration)
                    .build())
            .setLayout(
                PatternLayout.newBuilder()
                    .setConfiguration(configuration)
                    .setHeader(HEADER)
                    .setPattern("%m%n")
                    .setCharset(UTF_8)
                    .build())
            .setImmediateFlush(false)
            .setIgnoreExceptions(false)
            .build();
    if (built == null) {
      throw new IOException("cannot write " + file);
    }
    appender = built;
    appender.start();
  }

  @Override
  public void write(String line) {
    logIfFails(
        () ->
            appender.append(
                Log4jLogEvent.newBuilder().setMessage(new SimpleMessage(line)).build()));
  }

  @Override
  public void flush() {
    logIfFails(
        () -> {
          appender.getManager().flush();
          failing = false;
        });
  }

  private void logIfFails(Runnable step) {
    try {
      step.run();
    } catch (AppenderLoggingException e) {
      if (!failing) {
        LOG.error(
            "Puts are not being logged to {}: {}",
            file,
            Objects.requireNonNullElse(e.getCause(), e).getMessage());
      }
      failing = true;
    }
  }

  @Override
  public void close() {
    logIfFails(appender::stop);
  }
}
