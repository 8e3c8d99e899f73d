/**
 * The Channel Access 4.13 server. {@link mbfb.ioc.server.ca.CaServer} owns the sockets; all
 * protocol logic is in handlers that can be tested on bytes alone.
 *
 * <p>Everything of one client's circuit runs on that circuit's event loop. Reading, writing and
 * monitoring a scalar allocate nothing, and all replies to one batch of requests leave together.
 */
@NullMarked
package mbfb.ioc.server.ca;

import org.jspecify.annotations.NullMarked;
