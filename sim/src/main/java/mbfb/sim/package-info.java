/**
 * A simulated crate behind the driver's VME bus: both boards' firmware, the link between them, a
 * signal for the pickup, and faults to inject. Start with {@link mbfb.sim.SimCrate}.
 */
@NullMarked
package mbfb.sim;

import org.jspecify.annotations.NullMarked;
