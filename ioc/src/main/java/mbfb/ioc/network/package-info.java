/**
 * What servers and clients both need to know about this host: its addresses, and the {@code
 * EPICS_*} variables. Nothing here belongs to one protocol.
 */
@NullMarked
package mbfb.ioc.network;

import org.jspecify.annotations.NullMarked;
