/**
 * The mathematics of the feedback: statistics, spectra, modes, fits, filters and drive waveforms.
 * Nothing here touches a board or a record.
 *
 * <p>Samples are whole turns, oldest first and bunch 0 first. Mode m is the line at m times the
 * revolution frequency plus fs. Results share their arrays, so no reader may change them.
 */
@NullMarked
package mbfb.ioc.analysis;

import org.jspecify.annotations.NullMarked;
