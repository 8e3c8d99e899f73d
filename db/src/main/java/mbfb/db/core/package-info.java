/**
 * The machinery that all record types share: fields, records, links, scanning, channels, monitors
 * and put-callbacks.
 *
 * <p>One lock, the {@link mbfb.db.core.Engine}'s, guards every record. {@link
 * mbfb.db.core.Channel}, {@link mbfb.db.core.EventQueue} and {@link mbfb.db.core.PutCallback} are
 * for clients and take it themselves, as do the few other classes that say so. Everything else
 * expects its caller to hold it.
 */
@NullMarked
package mbfb.db.core;

import org.jspecify.annotations.NullMarked;
