/** A simulated crate behind the driver's VME bus. */
@NullMarked
package mbfb.sim;

import org.jspecify.annotations.NullMarked;
