/**
 * The web console's server: one more client of the record database, for browsers. One thread does
 * the network and nothing else, one runs all sessions, and one prepares downloads. The pages are in
 * the resources, under {@code web}.
 */
@NullMarked
package mbfb.ioc.server.console;

import org.jspecify.annotations.NullMarked;
