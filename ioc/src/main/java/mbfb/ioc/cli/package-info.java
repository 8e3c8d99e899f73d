/** The {@code mbfb} command and its subcommands. */
@NullMarked
package mbfb.ioc.cli;

import org.jspecify.annotations.NullMarked;
