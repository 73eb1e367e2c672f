/* cmd_clip.c: pillion clip, which cuts the stretch around an event into a small recording. */
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tools/pillion/clip/clip.h"
#include "tools/pillion/common/ride_call.h"
#include "tools/pillion/formats/bag/bag.h"
#include "tools/pillion/formats/kitti.h"

#define LONGEST_SIDE_S 60 /* a clip is held in memory */

static int run(int argc, char **argv);

const struct command clip_command = {
    .name = "pillion clip",
    .summary = "Cut the stretch around an event into a small recording, as for a bug report.\n"
               "It is a run of its own, with the settings, the version and what was published, and no GPS "
               "position.",
    .example = "pillion clip rides/run-000007 --at 312.4 --out false-warning",
    .run = run,
};

static bool is_new_or_empty(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return errno != ENOTDIR;
    int entries = 0;
    for (const struct dirent *entry; (entry = readdir(folder));)
        entries += strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
    closedir(folder);
    return entries == 0;
}

static int run(int argc, char **argv)
{
    struct clip clip = {.before_s = -1, .after_s = 2};
    const char *map = NULL;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "RECORDING", NULL, "a run, or any capture", .value = &clip.recording,
         .required = true},
        {OPTION_REAL, "--at", "SECONDS", "the event's time, as pillion events gives it", .value = &clip.at_s,
         .high = RIDE_LONGEST_S, .required = true},
        {OPTION_TEXT, "--out", "FOLDER", "a new folder for the clip", .value = &clip.out, .required = true},
        {OPTION_REAL, "--before", "SECONDS",
         "how much before it; else 8, or up to 16 if the alert needs that to recur", .value = &clip.before_s,
         .high = LONGEST_SIDE_S},
        {OPTION_REAL, "--after", "SECONDS", "how much after it; 2 unless given", .value = &clip.after_s,
         .high = LONGEST_SIDE_S},
        {OPTION_TEXT, "--map", "FILE", "prior map, which the clip names but does not hold", .value = &map},
        {0},
    };
    struct config config;
    options_parse(&clip_command, options, &config, argc, argv);
    if (!*clip.out || output_is_standard(clip.out))
        command_wrong_call(&clip_command, "a clip is a folder, so --out must name one");
    if (!is_new_or_empty(clip.out))
        command_wrong_call(&clip_command, "this would overwrite %s; choose a folder that is new or empty",
                           clip.out);
    if (bag_recognised(clip.recording) || kitti_recognised(clip.recording))
        command_wrong_call(&clip_command,
                           "%s is a ROS bag or a KITTI drive, and only a run or a capture can be cut",
                           clip.recording);
    ride_call_settings(&clip_command, clip.recording, map, &config);
    struct pillion_error error;
    return clip_cut(&clip, &config, &error) ? EXIT_SUCCESS : command_failed(&clip_command, &error);
}
