package mbfb.ioc.server.console;

import mbfb.ioc.server.ServedDatabase;

/** Makes puts through a console session, for tests in other packages. */
public final class ConsolePuts implements Session.Peer {
  private String lastBatch = "";

  private ConsolePuts() {}

  /** Puts text, and returns whether the browser is told of a failure. */
  public static boolean fails(ServedDatabase served, String pv, String text) {
    ConsoleSite site = new ConsoleSite(served, "", "1.0", false, null, null);
    ConsolePuts browser = new ConsolePuts();
    Session session =
        new Session(site, new Catalogue(site), ConsoleSite.clientAt("127.0.0.1"), browser);
    session.receive("{\"op\":\"put\",\"id\":1,\"pv\":\"%s\",\"value\":\"%s\"}".formatted(pv, text));
    session.receive("{\"op\":\"next\"}");
    session.tick();
    session.close();
    return !browser.lastBatch.equals("[{\"id\":1}]");
  }

  @Override
  public boolean hasRoom() {
    return true;
  }

  @Override
  public void sendText(String json) {
    lastBatch = json;
  }

  @Override
  public void sendBinary(byte[] message) {}

  @Override
  public void refuse(String reason) {
    throw new AssertionError(reason);
  }
}
