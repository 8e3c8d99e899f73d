/**
 * A simulated crate behind the driver's VME bus: both boards' firmware, the link between them, a
 * signal for the pickup and faults to inject. {@link mbfb.sim.SimCrate} is the way in.
 */
@NullMarked
package mbfb.sim;

import org.jspecify.annotations.NullMarked;
