/**
 * A crate in operation: boards that are watched and survive faults, their locks, ring-buffer
 * captures and the self-test. {@link mbfb.driver.crate.Crate} is the way in.
 */
@NullMarked
package mbfb.driver.crate;

import org.jspecify.annotations.NullMarked;
