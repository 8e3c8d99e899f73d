/** The records about the IOC itself, and the code behind its health and access security PVs. */
@NullMarked
package mbfb.ioc.service;

import org.jspecify.annotations.NullMarked;
