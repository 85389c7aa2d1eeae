/* The report that a person reads. */
#pragma once

#include "cli/common/simulation.h"

void print_report(const Simulation *simulation, const char *trace, const char *machine);
/* Its line "by formula"; nothing for a machine that never walks a table. */
void print_formula(const MmusimMachine *machine);
