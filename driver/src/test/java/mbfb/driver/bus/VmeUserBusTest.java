package mbfb.driver.bus;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Arrays;
import jnr.ffi.LibraryLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VmeUserBusTest extends StandInContract {
  private static final Path NODE = Path.of("/standin/m0");
  private static final Cycles SINGLE = new Cycles(false, false);

  boolean isOldKernel() {
    return false;
  }

  @Override
  VmeBus open(boolean reversed) throws Exception {
    attach("vme_user");
    standIn.set("unpacked", isOldKernel() ? 1 : 0);
    standIn.set("err_chk", 1);
    return open(
        new VmeUserBridge(NODE, SINGLE, reversed ? LITTLE_ENDIAN : VmeUserBridge.usualOrder()),
        WINDOW);
  }

  private VmeBus open(VmeUserBridge bridge, Window window) throws BusException {
    LibC libc = LibraryLoader.create(LibC.class).load(standIn.library().toString());
    return new VmeUserBus(new Posix(libc), bridge, window);
  }

  private void reopen(Cycles cycles, Window window) throws BusException {
    bus.close();
    bus = open(new VmeUserBridge(NODE, cycles, BIG_ENDIAN), window);
  }

  @ParameterizedTest
  @CsvSource({"false,false,0xA001", "true,false,0x9001", "false,true,0xA003"})
  void setsAWindowOfWhole64KiB(boolean supervisor, boolean blocks, long cycle) throws Exception {
    reopen(new Cycles(supervisor, blocks), new Window(BASE + 0x10010, BASE + 0x20300));
    crate.putInt(0x10020, 5);

    assertThat(standIn.get("window_address")).isEqualTo(BASE + 0x10000);
    assertThat(standIn.get("window_size")).isEqualTo(0x20000);
    assertThat(standIn.get("window_cycle")).isEqualTo(cycle);
    assertThat(bus.read(BASE + 0x10020)).isEqualTo(5);
  }

  @ParameterizedTest
  @CsvSource({
    "amd64,32,0x8020AE03,0x4020AE04",
    "aarch64,40,0x8028AE03,0x4028AE04",
    "ppc64,32,0x4020AE03,0x8020AE04",
    "ppc64le,40,0x4028AE03,0x8028AE04"
  })
  void numbersTheRequestsAsEachKernelDoes(String architecture, int bytes, long get, long set) {
    assertThat(MasterWindow.request(false, bytes, architecture)).isEqualTo(get);
    assertThat(MasterWindow.request(true, bytes, architecture)).isEqualTo(set);
  }

  @Test
  void goesOnAfterShortCountsAndSignals() throws Exception {
    int[] words = fillCrate();
    standIn.set("most_bytes", 1000);
    standIn.set("io_errno", Posix.EINTR);
    int[] read = new int[50_000];
    bus.read(BASE, read, 0, read.length);
    bus.write(BASE + 0x100000, read, 0, read.length);

    crate.asIntBuffer().get(0x40000, read);
    assertThat(Arrays.mismatch(read, words)).isEqualTo(read.length);
    assertThat(standIn.get("largest_call")).isEqualTo(128 * 1024);
  }

  @Test
  void passesOnAllOnesWhenTheDriverChecksNoErrors() throws Exception {
    standIn.set("err_chk", 0);
    standIn.set("bus_error_from", BASE);
    assertThat(bus.read(BASE + 0x20)).isEqualTo(0xFFFFFFFF);
  }

  @Test
  void writesNothingThroughAMovedWindowAndSetsItAgain() throws Exception {
    standIn.set("move_window", 1);
    assertThatThrownBy(() -> bus.write(BASE, 1))
        .hasMessageContaining("another program moved the window");
    assertThat(standIn.get("words_written")).isZero();

    bus.write(BASE, 2);
    assertThat(crate.getInt(0)).isEqualTo(2);
  }

  @Test
  void opensTheNodeAgainAfterAnError() throws Exception {
    standIn.set("io_errno", Posix.ENODEV);
    assertThatThrownBy(() -> bus.read(BASE)).hasMessageStartingWith("link lost: /standin/m0");
    assertThat(standIn.get("open_nodes")).isZero();

    standIn.set("io_errno", 0);
    assertThat(bus.read(BASE)).isZero();
    assertThat(standIn.get("open_nodes")).isOne();
  }

  @ParameterizedTest
  @CsvSource({
    "open_errno,2,modprobe vme_user bus=0",
    "open_errno,13,udev rule",
    "set_errno,1,another program has the node mapped",
    "set_errno,12,PCI address space",
    "sticky_block,1,a block mode once set stays"
  })
  void saysWhatToChange(String fault, int value, String advice) {
    standIn.set(fault, value);
    assertThatThrownBy(() -> reopen(SINGLE, WINDOW)).hasMessageContainingAll("/standin/m0", advice);
    assertThat(standIn.get("open_nodes")).isZero();
  }

  @Test
  void refusesAFileThatIsNoNode() {
    assertThatThrownBy(() -> new VmeUserBridge(file, SINGLE, BIG_ENDIAN).open(WINDOW))
        .hasMessageContaining("must be a vme_user master node");
  }
}
