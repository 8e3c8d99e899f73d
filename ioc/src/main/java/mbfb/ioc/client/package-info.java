/** mbfb as a Channel Access client, on JCA's pure Java implementation. */
@NullMarked
package mbfb.ioc.client;

import org.jspecify.annotations.NullMarked;
