#include "tools/pillion/common/progress.h"

#include <stdio.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

void progress_show(const char *what, double share)
{
    if (!isatty(STDERR_FILENO))
        return;
    if (share < 0)
        fprintf(stderr, ERASE_LINE "%s", what);
    else
        fprintf(stderr, ERASE_LINE "%s %3.0f%%", what, 100 * share);
}

void progress_clear(void)
{
    if (isatty(STDERR_FILENO))
        fputs(ERASE_LINE, stderr);
}
