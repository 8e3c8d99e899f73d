/**
 * What all of the IOC's servers share. Each package below this one holds one protocol, and reaches
 * the records only through the classes here, which check access rights and write the put log.
 *
 * <p>A server is given a {@link mbfb.ioc.server.ServedDatabase}. It starts a {@link
 * mbfb.ioc.server.ClientSession} for each client, which opens {@link
 * mbfb.ioc.server.ClientChannel}s for reads and puts. {@link mbfb.ioc.server.PendingPut} and {@link
 * mbfb.ioc.server.MonitorQueue} add put-callbacks and monitors. Names and reasons are {@linkplain
 * mbfb.db.value.ByteText byte text}. The other classes are for a server's network side: sockets,
 * interfaces and quotas. Replies leave through a {@link mbfb.ioc.server.SendQueue}, with arrays
 * from {@link mbfb.ioc.server.WireArrays}.
 */
@NullMarked
package mbfb.ioc.server;

import org.jspecify.annotations.NullMarked;
