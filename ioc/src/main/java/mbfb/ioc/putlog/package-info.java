/** The record of who put what, for all of the IOC's servers. */
@NullMarked
package mbfb.ioc.putlog;

import org.jspecify.annotations.NullMarked;
