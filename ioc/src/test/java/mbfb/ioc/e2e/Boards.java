package mbfb.ioc.e2e;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.Callable;

/** A client of the boards' PVs, which it names without their prefix. */
record Boards(Caj caj) implements AutoCloseable {
  static final int MINOR = 1;
  static final int MAJOR = 2;
  static final int INVALID = 3;

  Boards(Mbfb ioc) throws Exception {
    this(new Caj(ioc.loopback()));
  }

  /** Calls a function of boards.py, which uses libca. */
  static void checkWithLibca(Mbfb ioc, String call) throws Exception {
    Python.require("numpy", "python3-numpy");
    Python.run(ioc.loopback(), "import boards; boards." + call);
  }

  static void eventually(Callable<Boolean> condition) {
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(10))
        .atMost(Program.PATIENCE)
        .until(condition);
  }

  double get(String name) throws Exception {
    return caj.getDouble("MBFB:" + name);
  }

  double[] array(String name) throws Exception {
    return caj.getDoubles("MBFB:" + name);
  }

  String text(String name) throws Exception {
    return caj.getLongString("MBFB:" + name + ".VAL");
  }

  int severity(String name) throws Exception {
    return caj.severity("MBFB:" + name);
  }

  boolean tryPut(String name, double... numbers) throws Exception {
    return caj.put("MBFB:" + name, numbers);
  }

  void put(String name, double... numbers) throws Exception {
    if (!tryPut(name, numbers)) {
      throw new AssertionError(
          "the put to " + name + " failed: " + text("ADC:ERROR") + text("DAC:ERROR"));
    }
  }

  @Override
  public void close() {
    caj.close();
  }
}
