/** The TOML file that says where the boards are and how to reach them. */
@NullMarked
package mbfb.ioc.config;

import org.jspecify.annotations.NullMarked;
