package mbfb.driver.bus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import mbfb.driver.bus.CaenBridge.Model;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CaenBusTest extends CaenContract {
  @Override
  boolean usesBlocks() {
    return false;
  }

  private void reopen(String library, Model model, String link) throws BusException {
    bus.close();
    bus =
        new CaenBridge(library, model, link, 3, new Cycles(true, false), false, CHUNK_BYTES)
            .open(WINDOW);
  }

  private void reopen(Model model, String link) throws BusException {
    reopen(standIn.library().toString(), model, link);
  }

  @ParameterizedTest
  @CsvSource({
    "V1718,0",
    "V2718,1",
    "V2718_A4818,6",
    "V3718_USB,17",
    "V3718_A2818,18",
    "V3718_A3818,19",
    "V3718_A4818,9",
    "V3718_A5818,30",
    "V4718_USB,24",
    "V4718_A2818,25",
    "V4718_A3818,26",
    "V4718_A4818,11",
    "V4718_A5818,32"
  })
  void opensUsbAndOpticalLinksByNumber(Model model, int board) throws Exception {
    reopen(model, "21573");
    bus.read(BASE);

    assertThat(standIn.get("board")).isEqualTo(board);
    assertThat(standIn.get("link")).isEqualTo(21573);
    assertThat(standIn.get("node")).isEqualTo(3);
    assertThat(standIn.get("modifier")).isEqualTo(0x0D);
  }

  @Test
  void opensAnEthernetLinkByName() throws Exception {
    reopen(Model.V4718_ETH, "bridge.invalid");
    assertThat(standIn.get("board")).isEqualTo(27);
    assertThat(standIn.controls().host()).isEqualTo("bridge.invalid");
  }

  @Test
  void batchesSingleCyclesInLists() throws Exception {
    assertCopies(1024);
    assertThat(standIn.get("lists")).isEqualTo(8);
    assertThat(standIn.get("singles") + standIn.get("blocks")).isZero();
    assertThat(standIn.get("modifier")).isEqualTo(0x09);
  }

  @Test
  void findsAnErrorThatOnlyTheListsArrayShows() {
    standIn.set("silent_lists", 1);
    standIn.set("bus_error_from", BASE + 40);
    assertThatThrownBy(() -> assertCopies(100)).hasMessage("bus error reading 0xA8000028");
  }

  @Test
  void fallsBackToOneCycleACall() throws Exception {
    standIn.set("list_code", -8);
    assertCopies(300);
    assertThat(standIn.get("singles")).isEqualTo(600);
  }

  @ParameterizedTest
  @CsvSource({
    "-1,bus error,1",
    "-2,link lost: communication error,2",
    "-3,link lost: unspecified error,2",
    "-4,invalid parameter,1",
    "-5,link lost: timeout,2",
    "-6,already open,1",
    "-7,too many bridges,1",
    "-8,not supported,1",
    "-99,unknown error (CAEN code -99),1"
  })
  void explainsEveryCodeAndReopensAfterALostLink(int code, String message, int inits)
      throws Exception {
    standIn.set("io_code", code);
    assertThatThrownBy(() -> bus.read(BASE))
        .isInstanceOf(BusException.class)
        .hasMessageContaining(message);

    standIn.set("io_code", 0);
    assertCopies(10);
    assertThat(standIn.get("inits")).isEqualTo(inits);
  }

  @Test
  void opensOnABridgeThatIsOffAndConnectsWhenItComesOn() throws Exception {
    standIn.set("init_code", -2);
    reopen(Model.V1718, "0");
    assertThatThrownBy(() -> bus.read(BASE))
        .hasMessageContainingAll("link down", "power", "permissions");

    standIn.set("init_code", 0);
    assertCopies(10);
    bus.close();
    assertThat(standIn.get("is_open")).isZero();
  }

  @Test
  void saysWhatToInstallOrChange() throws Exception {
    assertThatThrownBy(
            () -> reopen(directory.resolve("libCAENVME.so").toString(), Model.V1718, "0"))
        .hasMessageContainingAll("cannot load", "install CAENVMELib");
    String old = StandIn.compile("caen", "-DBEFORE_3_3").library().toString();
    assertThatThrownBy(() -> reopen(old, Model.V1718, "0"))
        .hasMessageContaining("no CAENVME_Init2");
    standIn.set("init_code", -6);
    assertThatThrownBy(() -> reopen(Model.V1718, "0"))
        .hasMessageContaining("close the program that holds it");
  }
}
