/**
 * The record types, with the fields, defaults and processing of EPICS Base 7. What several types
 * share is a base class ({@code InputType}, {@code OutputType}) or a group of fields with its logic
 * ({@code AlarmLimits}, {@code Deadbands}, {@code States} and so on).
 */
@NullMarked
package mbfb.db.records;

import org.jspecify.annotations.NullMarked;
