/** Files of measured data, for analysis elsewhere. Each file names its format and its version. */
@NullMarked
package mbfb.ioc.export;

import org.jspecify.annotations.NullMarked;
