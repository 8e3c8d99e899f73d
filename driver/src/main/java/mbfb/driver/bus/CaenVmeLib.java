package mbfb.driver.bus;

import jnr.ffi.annotations.In;
import jnr.ffi.annotations.Out;

/**
 * The functions of CAENVMELib that the back end needs, named without their {@code CAENVME_} prefix.
 * Each returns 0 or a {@link CaenError} code. Public only because jnr-ffi implements it.
 */
public interface CaenVmeLib {
  /** {@code link} points to a host-order 32-bit number, or to a NUL-terminated host name. */
  int init2(int boardType, @In byte[] link, short conetNode, @Out int[] handle);

  int end(int handle);

  int SWRelease(@Out byte[] version);

  int readCycle(int handle, int address, @Out int[] word, int modifier, int width);

  int writeCycle(int handle, int address, @In int[] word, int modifier, int width);

  int BLTReadCycle(
      int handle,
      int address,
      @Out int[] words,
      int bytes,
      int modifier,
      int width,
      int[] bytesDone);

  int BLTWriteCycle(
      int handle,
      int address,
      @In int[] words,
      int bytes,
      int modifier,
      int width,
      int[] bytesDone);

  int multiRead(
      int handle,
      @In int[] addresses,
      @Out int[] words,
      int cycles,
      @In int[] modifiers,
      @In int[] widths,
      int[] errors);

  int multiWrite(
      int handle,
      @In int[] addresses,
      @In int[] words,
      int cycles,
      @In int[] modifiers,
      @In int[] widths,
      int[] errors);
}
