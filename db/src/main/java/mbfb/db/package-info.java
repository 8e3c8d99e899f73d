/**
 * The EPICS record database. {@link mbfb.db.Database} is the way in: it loads files, and opens the
 * channels through which everything else reads, writes and monitors.
 */
@NullMarked
package mbfb.db;

import org.jspecify.annotations.NullMarked;
