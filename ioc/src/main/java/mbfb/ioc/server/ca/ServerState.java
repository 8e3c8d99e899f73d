package mbfb.ioc.server.ca;

import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.WireArrays;

/**
 * What all circuits of one server share.
 *
 * @param maxPayload the largest request or reply, in bytes
 */
record ServerState(ServedDatabase served, int maxPayload, WireArrays arrays) {}
