/** The IOC's own PVs: its health, and the plumbing that joins such PVs to the code behind them. */
@NullMarked
package mbfb.ioc.service;

import org.jspecify.annotations.NullMarked;
