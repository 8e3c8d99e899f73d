/** What the IOC keeps in its state folder: saved settings and snapshots. */
@NullMarked
package mbfb.ioc.state;

import org.jspecify.annotations.NullMarked;
