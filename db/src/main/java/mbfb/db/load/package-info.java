/**
 * Reads {@code .db}, {@code .template} and {@code .substitutions} files into definitions. It knows
 * their syntax and nothing of record types.
 */
@NullMarked
package mbfb.db.load;

import org.jspecify.annotations.NullMarked;
