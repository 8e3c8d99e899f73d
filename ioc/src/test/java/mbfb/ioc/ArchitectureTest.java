package mbfb.ioc;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.equivalentTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.simpleName;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Arrays;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import mbfb.db.Database;
import mbfb.db.core.Client;
import mbfb.db.load.RelaxedJson;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the arrows of docs/architecture.md. */
class ArchitectureTest {
  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("mbfb");

  /** Every package below ioc.server, so that a new protocol is covered as soon as it exists. */
  private static final String PROTOCOLS = "mbfb.ioc.server.(*)..";

  /**
   * Each line gives a package and all the others of mbfb that it may use. A name that ends in two
   * dots includes the packages below it. A package that is on no line may use none.
   */
  private static final String ARROWS =
      """
      ioc.cli -> ioc.. db db.core db.device db.load db.saved db.value driver.. sim
      ioc.server.console -> ioc.displays ioc.export ioc.feedback driver
      ioc.server.pva -> db.load
      ioc.server.(*) -> ioc.server ioc.network ioc.concurrent db db.core db.value
      ioc.server -> ioc.network ioc.concurrent ioc.putlog db db.core db.load db.value
      ioc.putlog -> ioc.concurrent db.core db.load db.value
      ioc.service -> ioc.server ioc.device ioc.concurrent db db.core db.load db.value driver.bus
      ioc.state -> ioc.device ioc.concurrent db db.core db.device db.load db.saved db.value
      ioc.state -> driver driver.crate driver.recovery
      ioc.device -> ioc.feedback ioc.analysis ioc.concurrent db.device db.load db.value driver.. sim
      ioc.device -> ioc.client ioc.export
      ioc.feedback -> ioc.analysis ioc.export ioc.concurrent db.saved driver..
      ioc.commission -> ioc.config ioc.export db.saved driver..
      ioc.analysis -> driver
      ioc.network -> db.value
      ioc.client -> ioc.network ioc.export db.core db.value driver
      ioc.config -> db.load driver driver.bus driver.crate
      ioc.displays -> db db.value driver
      ioc.export -> db.device db.load db.saved db.value driver
      db.. -> db..
      sim -> driver driver.bus driver.crate
      driver.crate -> driver.recovery driver driver.bus
      driver.recovery -> driver driver.bus
      driver -> driver.bus
      """;

  @Test
  void aPackageUsesOnlyThoseThatItHasAnArrowTo() {
    Set<String> forbidden = new TreeSet<>();
    for (JavaClass origin : SOURCE) {
      String[] allowed = allowedFor(origin);
      origin.getDirectDependenciesFromSelf().stream()
          .map(dependency -> dependency.getTargetClass().getBaseComponentType())
          .filter(resideInAPackage("mbfb..").and(not(resideInAnyPackage(allowed))))
          .forEach(target -> forbidden.add(origin.getName() + " uses " + target.getName()));
    }
    assertThat(forbidden).isEmpty();
  }

  /** Database, Channel, PutCallback, EventQueue and their like check no rights and log nothing. */
  @Test
  void aProtocolReachesRecordsOnlyThroughTheCheckedChannel() {
    noClasses()
        .that()
        .resideInAPackage(PROTOCOLS)
        .should()
        .dependOnClassesThat(
            resideInAnyPackage("mbfb.db..", "mbfb.ioc.feedback..")
                .and(not(resideInAPackage("mbfb.db.value")))
                .and(not(equivalentTo(Client.class)))
                .and(not(equivalentTo(Database.Summary.class)))
                .and(not(equivalentTo(Database.Transaction.class)))
                .and(not(equivalentTo(RelaxedJson.class)))
                .and(not(simpleName("PostMortemFolder"))))
        .check(SOURCE);
  }

  @ParameterizedTest
  @CsvSource({
    "io.netty.., mbfb.ioc.server..",
    "gov.aps.jca.. com.cosylab.., mbfb.ioc.client mbfb.ioc.cli",
    "io.jhdf.., mbfb.ioc.export",
    "jnr.., mbfb.driver..",
  })
  void aLibraryIsUsedOnlyWhereItBelongs(String library, String users) {
    noClasses()
        .that()
        .resideOutsideOfPackages(users.split(" "))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(library.split(" "))
        .check(SOURCE);
  }

  @Test
  void noModuleHasACycleOfPackages() {
    slices().matching("mbfb.(**)").should().beFreeOfCycles().check(SOURCE);
  }

  private static String[] allowedFor(JavaClass origin) {
    Stream<String> others =
        ARROWS
            .lines()
            .map(line -> line.split(" -> ", 2))
            .filter(arrow -> resideInAPackage("mbfb." + arrow[0]).test(origin))
            .flatMap(arrow -> Arrays.stream(arrow[1].split(" ", -1)))
            .map(name -> "mbfb." + name);
    return Stream.concat(Stream.of(origin.getPackageName()), others).toArray(String[]::new);
  }
}
