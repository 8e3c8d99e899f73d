/** Files for the control room's own tools: Phoebus screens, their alarms, and what to archive. */
@NullMarked
package mbfb.ioc.displays;

import org.jspecify.annotations.NullMarked;
