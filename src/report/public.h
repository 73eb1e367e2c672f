/* public.h: between the core's report and the structs that programs are given, whose layout is fixed. */
#pragma once

#include "base/report.h"

/* The PILLION_VOCABULARY of a program that states none, such as one that calls from another language. */
#define FIRST_VOCABULARY (256U * (PILLION_FAULT_OVERLOAD + 1) + PILLION_CROSSING + 1)

/* Faults and kinds of alert beyond the vocabulary become PILLION_UNKNOWN_FAULT and PILLION_UNKNOWN. Entries
 * beyond the counts are left as they were. */
void report_to_public(const struct report *from, unsigned vocabulary, struct pillion_report *to);

/* The result is partial. */
void report_from_public(const struct pillion_report *from, struct report *to);
