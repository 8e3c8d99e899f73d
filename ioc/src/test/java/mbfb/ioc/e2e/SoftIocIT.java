package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import gov.aps.jca.dbr.DBR;
import gov.aps.jca.dbr.DBRType;
import gov.aps.jca.dbr.DBR_CTRL_Double;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged soft IOC, seen by two clients that we did not write. */
class SoftIocIT {
  private static Mbfb ioc;
  private static Caj caj;

  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("soft.db"),
            """
        record(ao, "$(P)volts") {
          field(EGU, "V") field(PREC, 2) field(DRVL, -5) field(DRVH, 5) field(HIGH, 4) field(HSV, MINOR)
          field(FLNK, "$(P)doubled")
        }
        record(calc, "$(P)doubled") { field(INPA, "$(P)volts") field(CALC, "2*A") }
        record(mbbo, "$(P)mode") { field(ZRST, "Off") field(ONST, "On") field(TWST, "Auto") }
        record(waveform, "$(P)big") { field(FTVL, SHORT) field(NELM, 4194240) }
        record(lso, "$(P)note") { field(SIZV, 200) }
        record(calcout, "$(P)slow") { field(CALC, "A") field(ODLY, 0.05) field(OUT, "$(P)late PP") }
        record(longout, "$(P)late") {}
        """);
    ioc = Mbfb.run("--db", file.toString(), "-m", "P=T:");
    caj = new Caj(ioc.loopback());
  }

  @AfterAll
  static void stop() {
    caj.close();
    ioc.close();
  }

  @Test
  void cajReadsWritesAndMonitors() throws Exception {
    assertThat(caj.put("T:volts", 0)).isTrue();
    List<DBR> events = caj.monitor("T:doubled", DBRType.TIME_DOUBLE, 1);

    assertThat(caj.put("T:volts", 1.5)).isTrue();
    assertThat(caj.put("T:volts", 7)).isTrue();

    DBR_CTRL_Double volts = (DBR_CTRL_Double) caj.get("T:volts", DBRType.CTRL_DOUBLE, 1);
    assertThat(volts.getDoubleValue()).containsExactly(5);
    assertThat(volts.getUnits()).isEqualTo("V");
    assertThat(volts.getLowerCtrlLimit()).isEqualTo(-5.0);
    assertThat(volts.getSeverity().getValue()).isEqualTo(1);
    assertThat(caj.getString("T:volts")).isEqualTo("5.00");
    await()
        .untilAsserted(
            () ->
                assertThat(events)
                    .extracting(event -> ((double[]) event.getValue())[0])
                    .containsExactly(0.0, 3.0, 10.0));
  }

  @Test
  void cajHearsOfARefusedPut() throws Exception {
    assertThat(caj.put("T:mode", "Auto")).isTrue();
    assertThat(caj.put("T:mode", "Manual")).isFalse();
    assertThat(caj.getDouble("T:mode")).isEqualTo(2);
  }

  @Test
  void libcaMovesEightMegabytesWithNoSizeSetting() throws Exception {
    assertThat(
            Python.run(
                ioc.loopback(),
                """
        import epics, numpy
        data = (numpy.arange(4194240) % 65521 - 32000).astype(numpy.int16)
        assert epics.caput("T:big", data, wait=True) == 1
        assert (epics.caget("T:big", timeout=60) == data).all()
        assert epics.caput("T:big", data[:3], wait=True) == 1
        print(list(epics.caget("T:big", use_monitor=False, timeout=60)), epics.caget("T:big.NORD", timeout=60))
        """))
        .contains("[-32000, -31999, -31998] 3");
  }

  @Test
  void libcaWaitsForADelayedChainAndReadsLongStrings() throws Exception {
    assertThat(
            Python.run(
                ioc.loopback(),
                """
        import epics
        assert epics.caput("T:slow.A", 42, wait=True) == 1
        assert epics.caput("T:note.$", "long " * 30 + "end", wait=True) == 1
        note = epics.caget("T:note.$", as_string=True, use_monitor=False, timeout=60)
        print(epics.caget("T:late", timeout=60), len(note))
        """))
        .contains("42 153");
  }
}
