/* shown_text.h: a name from outside, for a terminal. */
#pragma once

#include <stdio.h>

/* Control characters, which could break the line or steer the terminal, come out as \x1B and the like. */
void print_shown(FILE *out, const char *bytes);
