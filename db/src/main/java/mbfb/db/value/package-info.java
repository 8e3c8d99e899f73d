/** Values, arrays, alarms and metadata, and EPICS Base's rules for converting them. */
@NullMarked
package mbfb.db.value;

import org.jspecify.annotations.NullMarked;
