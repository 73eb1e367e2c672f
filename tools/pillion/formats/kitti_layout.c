#include "tools/pillion/formats/kitti_layout.h"

#include <dirent.h>
#include <fnmatch.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/units.h"

#define SEQUENCE "[0-9][0-9][0-9][0-9]"
#define SCAN SEQUENCE "[0-9][0-9].bin"

struct matches {
    int count;
    long highest;
};

/* Empty if it would be too long. */
static const char *join(const char *folder, const char *name, char out[PATH_MAX])
{
    if (snprintf(out, PATH_MAX, "%s/%s", folder, name) >= PATH_MAX)
        out[0] = 0;
    return out;
}

static bool holds(const char *folder, const char *name)
{
    char path[PATH_MAX];
    return access(join(folder, name, path), F_OK) == 0;
}

static struct matches find(const char *folder, const char *inner, const char *pattern)
{
    char path[PATH_MAX];
    struct matches found = {0};
    DIR *entries = opendir(join(folder, inner, path));
    if (!entries)
        return found;
    for (const struct dirent *entry; (entry = readdir(entries));)
        if (fnmatch(pattern, entry->d_name, 0) == 0) {
            const long number = strtol(entry->d_name, NULL, 10);
            found = (struct matches){found.count + 1, number > found.highest ? number : found.highest};
        }
    closedir(entries);
    return found;
}

bool kitti_recognised(const char *path)
{
    return holds(path, "velodyne_points") || find(path, ".", SCAN).count ||
           find(path, "velodyne", SCAN).count || find(path, "velodyne", SEQUENCE).count ||
           holds(path, "0000/000000.bin");
}

/* The scans' folder tells the rest. */
static void name_root(struct kitti_layout *layout)
{
    char whole[PATH_MAX];
    const char *name = realpath(layout->scans, whole) ? basename(whole) : "";
    const bool numbered = fnmatch(SEQUENCE, name, 0) == 0;
    snprintf(layout->sequence, sizeof layout->sequence, "%.4s", numbered ? name : "");
    if (!layout->root[0])
        join(layout->scans, numbered ? "../.." : "..", layout->root);
    layout->kind = !numbered && (holds(layout->root, "times.txt") || holds(layout->root, "../../sequences"))
                       ? KITTI_ODOMETRY
                       : KITTI_TRACKING;
}

bool kitti_layout_find(const char *path, struct kitti_layout *layout, struct pillion_error *error)
{
    *layout = (struct kitti_layout){0};
    if (holds(path, "velodyne_points")) {
        snprintf(layout->root, sizeof layout->root, "%s", path);
        join(path, "velodyne_points/data", layout->scans);
        const bool text =
            !find(layout->scans, ".", "[0-9]*.bin").count && find(layout->scans, ".", "[0-9]*.txt").count;
        layout->kind = text ? KITTI_UNSYNCED : KITTI_RAW;
        return true;
    }
    char folder[PATH_MAX], name[32];
    if (holds(path, "velodyne")) {
        snprintf(layout->root, sizeof layout->root, "%s", path);
        join(path, "velodyne", folder);
    } else {
        snprintf(folder, sizeof folder, "%s", path);
    }
    const struct matches sequences = find(folder, ".", SEQUENCE);
    snprintf(name, sizeof name, "%04ld", sequences.highest);
    if (sequences.count > 1)
        return error_set(error, "%s: there are %d KITTI sequences here; give one, such as %s/%s", path,
                         sequences.count, folder, name);
    if (sequences.count == 1)
        join(folder, name, layout->scans);
    else
        memcpy(layout->scans, folder, sizeof folder);
    name_root(layout);
    return true;
}

int kitti_layout_count(const struct kitti_layout *layout)
{
    const struct matches scans = find(layout->scans, ".", SCAN);
    return scans.count ? min_int((int)scans.highest + 1, KITTI_MAX_SCANS) : 0;
}

const char *kitti_layout_scan(const struct kitti_layout *layout, int number, char out[PATH_MAX])
{
    char name[32];
    snprintf(name, sizeof name, "%0*d.%s", layout->kind <= KITTI_UNSYNCED ? 10 : 6, number,
             layout->kind == KITTI_UNSYNCED ? "txt" : "bin");
    return join(layout->scans, name, out);
}
