/** The register map, the typed ADC and DAC boards, and the VME bus with its back ends. */
@NullMarked
package mbfb.driver;

import org.jspecify.annotations.NullMarked;
