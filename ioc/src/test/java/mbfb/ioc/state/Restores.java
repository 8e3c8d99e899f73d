package mbfb.ioc.state;

import java.io.IOException;
import java.util.Map;
import mbfb.db.value.Value;
import mbfb.driver.crate.Crate;

/** Lets tests in other packages restore the boards' settings with no database. */
public final class Restores {
  private Restores() {}

  /** Restores these entries of an operator's snapshot. */
  public static void snapshot(Crate crate, Map<String, Value> entries) throws IOException {
    following(crate, Map.of()).restore(entries);
  }

  /**
   * Gives these saved settings to the boards that are fresh from reset. It tries twice, as the IOC
   * keeps trying.
   */
  public static void freshBoards(Crate crate, Map<String, Value> entries) throws IOException {
    BoardSettings boards = following(crate, entries);
    boards.restoreFreshBoards();
    for (String failure : boards.restoreFreshBoards()) {
      throw new IOException(failure);
    }
  }

  private static BoardSettings following(Crate crate, Map<String, Value> saved) {
    BoardSettings boards = new BoardSettings(crate, "", false);
    boards.start(saved, () -> {});
    return boards;
  }
}
