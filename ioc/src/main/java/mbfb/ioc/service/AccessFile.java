package mbfb.ioc.service;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import mbfb.db.core.AccessControl;
import mbfb.db.load.AccessRules;
import mbfb.db.load.LoadException;
import mbfb.db.value.Severity;
import mbfb.ioc.device.IocParameters;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/** The access security file, which {@code IOC:READACF} reads again. */
public final class AccessFile {
  private static final Logger LOG = LogManager.getLogger(AccessFile.class);
  private static final String STATUS = "ACF_STATUS";

  private final @Nullable Path file;
  private final Map<String, String> macros;
  private final @Nullable AccessRules initial;

  /** Reads the file, if there is one. Without a file, everybody may do everything. */
  public AccessFile(@Nullable Path file, Map<String, String> macros) throws LoadException {
    this.file = file;
    this.macros = macros;
    this.initial = file == null ? null : AccessRules.read(file, macros);
  }

  /** Puts the rules in force. Call it before any server starts. */
  public void start(AccessControl access, IocParameters parameters) {
    if (initial != null) {
      access.apply(initial);
    }
    parameters.show(STATUS, file == null ? "No access rules" : "Loaded " + file, Severity.NO_ALARM);
    parameters.onCommand("READACF", () -> () -> reload(access, parameters));
  }

  /** Reads the file again. If that fails, the old rules stay. */
  public synchronized void reload(AccessControl access, IocParameters parameters)
      throws IOException {
    if (file == null) {
      throw new IOException("the IOC was started without --acf");
    }
    try {
      access.apply(AccessRules.read(file, macros));
    } catch (LoadException e) {
      e.problems().forEach(problem -> LOG.error("The old access rules stay: {}", problem));
      parameters.show(STATUS, "Old rules stay: " + e.problems().get(0), Severity.MAJOR);
      throw new IOException(e.getMessage(), e);
    }
    LOG.info("Reloaded the access rules from {}", file);
    parameters.show(STATUS, "Reloaded " + file, Severity.NO_ALARM);
  }
}
