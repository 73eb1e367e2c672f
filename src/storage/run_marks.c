#include "storage/run_marks.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/units.h"

#define BEFORE_NS (20 * NS_PER_S)
#define AFTER_NS (15 * NS_PER_S)

static bool append_marks(const struct run *run, int first, int last, int warned_capture)
{
    char path[PATH_MAX];
    const int fd =
        open(run_path(run, RUN_MARKS, path), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, RUN_FILE_MODE);
    if (fd < 0)
        return false;
    bool ok = true;
    for (int capture = first; capture <= last && ok; capture++)
        ok = dprintf(fd, "%d %d\n", capture, warned_capture) > 0;
    close(fd);
    return ok;
}

static int capture_at(const struct run_marker *marker, int64_t t_ns)
{
    int capture = marker->capture;
    while (capture > max_int(1, marker->capture - MARKER_MEMORY + 1) &&
           marker->start_ns[capture % MARKER_MEMORY] > t_ns)
        capture--;
    return capture;
}

void run_marker_update(struct run_marker *marker, const struct run *run, int capture, bool warning,
                       int64_t now_ns)
{
    while (marker->capture < capture)
        marker->start_ns[++marker->capture % MARKER_MEMORY] = now_ns;
    if (warning && marker->warned_capture != capture) {
        marker->warned_capture = capture;
        marker->marked_capture = capture_at(marker, now_ns - BEFORE_NS) - 1;
    }
    if (warning)
        marker->warned_ns = now_ns;
    const int last = marker->warned_capture > 0 ? capture_at(marker, marker->warned_ns + AFTER_NS) : 0;
    if (last > marker->marked_capture && now_ns - marker->warned_ns <= 2 * AFTER_NS &&
        append_marks(run, marker->marked_capture + 1, last, marker->warned_capture))
        marker->marked_capture = last;
}

void run_marks_read(const struct run *run, void (*visit)(void *user, struct run_mark mark), void *user)
{
    char path[PATH_MAX], line[32];
    FILE *file = fopen(run_path(run, RUN_MARKS, path), "re");
    if (!file)
        return;
    while (fgets(line, sizeof line, file)) {
        char *end;
        const long capture = strtol(line, &end, 10), warned_capture = strtol(end, &end, 10);
        if (*end == '\n' && capture > 0 && capture < INT_MAX && warned_capture > 0 &&
            warned_capture < INT_MAX)
            visit(user, (struct run_mark){(int)capture, (int)warned_capture});
    }
    fclose(file);
}
