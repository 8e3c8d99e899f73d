/** Files of measured data, for analysis elsewhere. Each names its format and that one's version. */
@NullMarked
package mbfb.ioc.export;

import org.jspecify.annotations.NullMarked;
