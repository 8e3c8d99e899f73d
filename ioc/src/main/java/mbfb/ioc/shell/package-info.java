/** The IOC's console: a few of a C IOC's shell commands, on standard input. */
@NullMarked
package mbfb.ioc.shell;

import org.jspecify.annotations.NullMarked;
