/**
 * The pvAccess server, which serves records and groups as QSRV2 does. {@link
 * mbfb.ioc.server.pva.PvaServer} owns the sockets; all protocol logic is in handlers that can be
 * tested on bytes alone.
 *
 * <p>No structure is ever filled in. A {@code Layout} says where each field of a channel's type
 * gets its data, and the {@code Encoder} writes those data straight to the wire. Everything of one
 * client's circuit runs on that circuit's event loop, and all strings are {@linkplain
 * mbfb.db.value.ByteText byte text}.
 */
@NullMarked
package mbfb.ioc.server.pva;

import org.jspecify.annotations.NullMarked;
