/**
 * Borrowing the boards and putting them back. Whatever changes a board for a while, be it a
 * capture, a procedure, the self-test or a restore of saved settings, holds a {@link
 * mbfb.driver.recovery.BoardLease}. The lease takes a {@link mbfb.driver.recovery.CrateSnapshot} of
 * what it borrows, and that snapshot stays in the {@link mbfb.driver.recovery.RecoveryJournal}
 * until it has been written back or the lease is committed.
 */
@NullMarked
package mbfb.driver.recovery;

import org.jspecify.annotations.NullMarked;
