/**
 * Settings that outlive the IOC: their file format, the files that keep them safe, and the record
 * fields that they come from. Settings are maps from channel name to value, both as {@linkplain
 * mbfb.db.value.ByteText byte text}.
 */
@NullMarked
package mbfb.db.saved;

import org.jspecify.annotations.NullMarked;
