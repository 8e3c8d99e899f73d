/** The IOC's shell: a few of a C IOC's shell commands, on standard input. */
@NullMarked
package mbfb.ioc.server.shell;

import org.jspecify.annotations.NullMarked;
