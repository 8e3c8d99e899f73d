package mbfb.ioc;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the arrows of docs/architecture.md. */
class ArchitectureTest {
  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("mbfb");

  @ParameterizedTest
  @CsvSource({
    "mbfb.driver.., mbfb.sim.. mbfb.db.. mbfb.ioc.. io.netty.. gov.aps.jca..",
    "mbfb.sim.., mbfb.db.. mbfb.ioc.. io.netty.. gov.aps.jca..",
    "mbfb.db.., mbfb.driver.. mbfb.sim.. mbfb.ioc.. io.netty.. gov.aps.jca.. jnr..",
    "mbfb.ioc.server.ca.., mbfb.driver.. mbfb.sim.. mbfb.ioc.device.. gov.aps.jca.. com.cosylab..",
    "mbfb.ioc.feedback.., mbfb.sim.. mbfb.db mbfb.db.core.. mbfb.db.device.. mbfb.db.value.. mbfb.ioc.device..",
    "mbfb.ioc.analysis.., mbfb.sim.. mbfb.db.. mbfb.driver.crate.. mbfb.driver.bus..",
    "mbfb.ioc.server.console.., mbfb.driver.crate.. mbfb.driver.bus.. mbfb.sim.. mbfb.ioc.device..",
    "mbfb.ioc.., mbfb.db.records.. jnr..",
  })
  void aPackageStaysOutOfThoseItMustNotKnow(String own, String forbidden) {
    noClasses()
        .that()
        .resideInAPackage(own)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(forbidden.split(" "))
        .check(SOURCE);
  }

  @Test
  void theIocsPackagesFormNoCycle() {
    slices().matching("mbfb.ioc.(*)..").should().beFreeOfCycles().check(SOURCE);
  }
}
