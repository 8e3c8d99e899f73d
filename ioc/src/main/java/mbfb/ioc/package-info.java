/** The IOC: Channel Access server, device support and commands. */
@NullMarked
package mbfb.ioc;

import org.jspecify.annotations.NullMarked;
