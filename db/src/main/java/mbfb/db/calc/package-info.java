/** The expression language of calc records and of access-security rules. */
@NullMarked
package mbfb.db.calc;

import org.jspecify.annotations.NullMarked;
