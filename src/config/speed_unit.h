/* speed_unit.h: a unit of speed, however a DBC file or a person spells it. */
#pragma once

/* What one of the unit is in metres a second; 0 if it is blank, unknown, or could mean two things. */
double speed_unit_mps(const char *unit);
