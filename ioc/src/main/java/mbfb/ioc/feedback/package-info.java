/**
 * The procedures that start, measure and tune the feedback. They know the boards through the driver
 * alone and count time in turns of the stop address, so they work alike on a crate and on a
 * simulator of any speed.
 */
@NullMarked
package mbfb.ioc.feedback;

import org.jspecify.annotations.NullMarked;
