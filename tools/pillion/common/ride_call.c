#include "tools/pillion/common/ride_call.h"

#include <string.h>
#include <unistd.h>

#include "storage/run_notes.h"
#include "tools/pillion/formats/ros/ros_mounting.h"

/* own is the map that the run's settings name, and chosen tells that the user gave one with --map. */
static void check_map(const char *folder, const struct run_notes *notes, const char *own, bool chosen,
                      char *map)
{
    if (!*map)
        return;
    const bool is_own = !chosen && strcmp(map, own) == 0;
    char checksum[RUN_NOTE_SIZE];
    if (is_own && strcmp(notes->map_checksum, RUN_NO_MAP) == 0) {
        fprintf(stderr, "warning: %s: the ride could not use its map, %s; going on without it\n", folder,
                map);
        *map = '\0';
    } else if (is_own && access(map, R_OK) != 0) {
        fprintf(stderr, "warning: %s: its map, %s, is absent; going on without it. --map gives another\n",
                folder, map);
        *map = '\0';
    } else if (*own && *notes->map_checksum && run_map_checksum(map, checksum) &&
               strcmp(checksum, notes->map_checksum) != 0) {
        fprintf(stderr, "warning: %s: the map %s differs from the ride's: its checksum is %s, not %s\n",
                folder, map, checksum, notes->map_checksum);
    }
}

/* A bag that cannot be played is left for the ride to refuse. */
static void mount_as_in_bag(const struct command *command, const char *path, struct config *config)
{
    struct ros_ride *ride;
    struct pillion_error error;
    if (ros_ride_open(path, config, &ride, &error) == SURVEY_UNCHOSEN)
        command_wrong_setting(command, &error);
    if (!ride)
        return;
    ros_mounting_find(ride, options_given_settings(), config);
    const struct survey *survey = ros_ride_survey(ride);
    for (int i = 0; i < survey->note_count; i++)
        fprintf(stderr, "note: %s: %s\n", path, survey->notes[i].text);
    ros_ride_close(ride);
}

void ride_call_settings(const struct command *command, const char *recording, const char *map,
                        struct config *config)
{
    char folder[PATH_MAX];
    const bool is_run = recording && run_folder_of(recording, folder);
    struct run_notes notes = {0};
    struct pillion_error error;
    config_defaults(config);
    if (is_run && !run_notes_read(folder, config, &notes, &error))
        command_wrong_setting(command, &error);
    const struct map_settings own = config->map;
    config_changes_apply(options_given_settings(), config);
    command_set(command, config, "map.file", map);
    command_check_signals(command, &config->can);
    if (*notes.version && strcmp(notes.version, PILLION_VERSION) != 0)
        fprintf(stderr, "note: %s: recorded by pillion %s, and this is %s\n", folder, notes.version,
                PILLION_VERSION);
    if (is_run)
        check_map(folder, &notes, own.file, map != NULL, config->map.file);
    if (recording && bag_recognised(recording))
        mount_as_in_bag(command, recording, config);
}

void ride_call_check_span(const struct command *command, const struct ride *ride)
{
    if (ride->to_s > 0 && ride->to_s <= ride->from_s)
        command_wrong_call(command, "--to must be later than --from");
}

void ride_call_settle(const struct command *command, const struct ride *ride, const char *map,
                      const char *out, struct config *config)
{
    ride_call_settings(command, ride->path, map, config);
    ride_call_check_span(command, ride);
    if (out)
        output_guard(command, out, OUTPUT_RESULT, ride->path, config);
}
