/** The put log: who wrote which value to which PV, through any of the IOC's servers. */
@NullMarked
package mbfb.ioc.putlog;

import org.jspecify.annotations.NullMarked;
