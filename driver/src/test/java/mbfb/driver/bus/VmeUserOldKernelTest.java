package mbfb.driver.bus;

/** The same again with the 40-byte struct. */
class VmeUserOldKernelTest extends VmeUserBusTest {
  @Override
  boolean isOldKernel() {
    return true;
  }
}
