<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>mbfb</groupId>
    <artifactId>mbfb-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>mbfb-driver</artifactId>
  <description>The register map, the typed ADC and DAC boards, and the VME bus with its back ends</description>

  <dependencies>
    <dependency>
      <groupId>com.github.jnr</groupId>
      <artifactId>jnr-ffi</artifactId>
      <version>2.2.19</version>
    </dependency>
  </dependencies>
</project>
