/** The IOC's background threads, on which no failure goes unnoticed. */
@NullMarked
package mbfb.ioc.concurrent;

import org.jspecify.annotations.NullMarked;
