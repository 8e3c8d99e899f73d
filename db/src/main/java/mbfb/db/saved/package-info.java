/**
 * Settings that survive a restart: their file format, the files that hold them, and the record
 * fields that they come from. Settings are maps from channel name to value, and their strings are
 * {@linkplain mbfb.db.value.ByteText byte text}.
 */
@NullMarked
package mbfb.db.saved;

import org.jspecify.annotations.NullMarked;
