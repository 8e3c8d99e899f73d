/**
 * The records' screen tags, and the files made from them: Phoebus screens, alarm tree and archive
 * list.
 */
@NullMarked
package mbfb.ioc.displays;

import org.jspecify.annotations.NullMarked;
