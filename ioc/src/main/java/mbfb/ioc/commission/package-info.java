/**
 * Finds out by experiment which reading of the manual a crate's firmware follows, and writes the
 * configuration that says so. {@link mbfb.ioc.commission.Commissioning} runs the experiments in
 * order. They know only the driver, so they are the same on every back end.
 */
@NullMarked
package mbfb.ioc.commission;

import org.jspecify.annotations.NullMarked;
