package mbfb.ioc.service;

import java.util.Map;
import mbfb.db.Database;

/** The {@code IOC:}, {@code STATE:} and {@code SNAPSHOT:} records, defined beside this class. */
public final class ServiceRecords {
  private ServiceRecords() {}

  /** Adds the records to a database that has {@link mbfb.ioc.device.IocParameters} as a DTYP. */
  public static void load(Database.Builder builder, String prefix) {
    builder.loadResource(ServiceRecords.class, "service.substitutions", Map.of("P", prefix));
  }
}
