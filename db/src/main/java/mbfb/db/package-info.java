/**
 * The EPICS record database. Start with {@link mbfb.db.Database}, which loads files and opens the
 * channels through which all other code reads, writes and monitors.
 */
@NullMarked
package mbfb.db;

import org.jspecify.annotations.NullMarked;
