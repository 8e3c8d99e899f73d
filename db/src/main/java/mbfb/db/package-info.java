/** The EPICS record database. */
@NullMarked
package mbfb.db;

import org.jspecify.annotations.NullMarked;
