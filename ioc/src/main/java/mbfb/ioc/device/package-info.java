/**
 * The device support for all of mbfb's own records, and the templates of the crate's records.
 *
 * <p>A link address names a {@link mbfb.ioc.device.Parameter}: a value to show and, if it can be
 * written, a check and a write. Parameters that change together form a {@link
 * mbfb.ioc.device.ParameterGroup}, which keeps their records up to date and completes their puts.
 * {@link mbfb.ioc.device.CrateDevices} holds the parameters of the boards, the feedback and the
 * simulator. {@link mbfb.ioc.device.IocParameters} holds those about the IOC itself.
 */
@NullMarked
package mbfb.ioc.device;

import org.jspecify.annotations.NullMarked;
