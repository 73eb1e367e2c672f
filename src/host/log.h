/* log.h: messages from code that must keep time. */
#pragma once

/* Writes "PROGRAM: text" as one line on standard error, from any thread. The line is dropped if whoever reads
 * them has stopped, since waiting would stop the feed. */
void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));
