/**
 * The VME bus as A32/D32 accesses, and its back ends: a memory mapping, the Linux {@code vme_user}
 * driver and CAEN's library, all through jnr-ffi. It also has the thread that owns a bus, and it
 * knows nothing of the boards.
 */
@NullMarked
package mbfb.driver.bus;

import org.jspecify.annotations.NullMarked;
