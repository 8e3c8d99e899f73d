package mbfb.ioc.device;

import java.io.IOException;
import java.time.Duration;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.driver.Pause;
import mbfb.driver.RefusedException;
import mbfb.ioc.client.CaClient;
import mbfb.ioc.client.Puts;
import mbfb.ioc.client.RemotePv;
import mbfb.ioc.feedback.OutsidePv;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** The PV that a scan steps, reached by Channel Access as the IOC's own user. */
final class ScannedPv implements OutsidePv {
  private static final Logger LOG = LogManager.getLogger(ScannedPv.class);
  private static final Duration SEARCH = Duration.ofSeconds(5);

  /** A motor may take this long to complete a put. */
  private static final Duration MOVE = Duration.ofSeconds(60);

  private final CaClient client;
  private final RemotePv pv;

  private ScannedPv(CaClient client, RemotePv pv) {
    this.client = client;
    this.pv = pv;
  }

  static OutsidePv connect(String name) throws IOException {
    if (name.isEmpty()) {
      throw new RefusedException("SCAN:PV names no PV");
    }
    CaClient client = new CaClient(System.getenv(), SEARCH, LOG::warn);
    try {
      RemotePv pv = client.connectForPut(name);
      if (pv.type() == DataType.STRING || pv.capacity() != 1) {
        throw new IOException(name + " is not one number");
      }
      return new ScannedPv(client, pv);
    } catch (InterruptedException e) {
      client.close();
      throw Pause.aborted();
    } catch (IOException e) {
      client.close();
      throw new RefusedException("SCAN:PV: " + e.getMessage());
    }
  }

  @Override
  public double get() throws IOException {
    try {
      return pv.read(false, 1).value().toDouble();
    } catch (InterruptedException e) {
      throw Pause.aborted();
    } catch (ValueException e) {
      throw new IOException(pv.name() + ": " + e.reason(), e);
    }
  }

  @Override
  public void put(double value) throws IOException {
    try {
      Puts.complete(client, pv, Value.of(value), MOVE);
    } catch (InterruptedException e) {
      throw Pause.aborted();
    }
  }

  @Override
  public double nearest(double value) {
    return pv.type() == DataType.DOUBLE || pv.type() == DataType.FLOAT ? value : Math.rint(value);
  }

  @Override
  public void close() {
    client.close();
  }
}
