/* progress.h: one line on standard error that shows how far long work has come. Silent unless that is a
 * terminal. */
#pragma once

/* share runs from 0 to 1; when the total is unknown, pass a negative share and say the amount done in what.
 */
void progress_show(const char *what, double share);
void progress_clear(void);
