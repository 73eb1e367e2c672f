/* cmd_export.c: pillion export, which writes a ride or a map in another program's format. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "storage/map_reader.h"
#include "tools/pillion/common/ride_call.h"
#include "tools/pillion/export/export.h"
#include "tools/pillion/export/pcd.h"

static int run(int argc, char **argv);

const struct command export_command = {
    .name = "pillion export",
    .summary = "Write a ride as MCAP, CSV, TUM or PCD, or a map as PCD.\n"
               "  mcap  points, boxes, transforms and reports, for Foxglove\n"
               "  csv   a row per track and sweep\n"
               "  tum   the bike's path\n"
               "  pcd   a map's points in one file, or a ride's de-skewed sweeps in a folder",
    .example = "pillion export ride.pcap --from 60 --to 90 --out ride.mcap",
    .run = run,
};

static int format_named(const char *name)
{
    for (int i = 0; export_format_names[i]; i++)
        if (strcasecmp(export_format_names[i], name) == 0)
            return i;
    return -1;
}

static int format_by_extension(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot ? format_named(dot + 1) : -1;
}

static enum export_format choose_format(const char *name, const char *out)
{
    const int format = name ? format_named(name) : format_by_extension(out);
    if (format < 0 && name)
        command_wrong_call(&export_command, "--format is '%s', expected mcap, csv, tum or pcd", name);
    if (format < 0)
        command_wrong_call(&export_command,
                           "'%s' does not end in .mcap, .csv, .tum or .pcd, so give --format", out);
    return format;
}

static bool is_map(const char *path)
{
    struct stat status; /* looking into a pipe would use up its start */
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && map_file_recognised(path);
}

static void check_output(enum export_format format, bool from_map, const char *out)
{
    const bool to_stdout = output_is_standard(out);
    if (from_map && format != EXPORT_PCD)
        command_wrong_call(&export_command, "a map can only be written as PCD");
    if (to_stdout && format == EXPORT_PCD)
        command_wrong_call(&export_command, "PCD cannot go to standard output");
    if (to_stdout && format == EXPORT_MCAP && isatty(STDOUT_FILENO))
        command_wrong_call(&export_command, "MCAP is binary, and standard output is a terminal");
    if (!from_map && format == EXPORT_PCD && format_by_extension(out) == EXPORT_PCD)
        command_wrong_call(&export_command,
                           "a ride gives a PCD file per sweep, so use --format pcd --out FOLDER");
}

static int run(int argc, char **argv)
{
    struct ride ride = {0};
    const char *out = NULL;
    const char *format_name = NULL;
    const char *map = NULL;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "INPUT", NULL, "a recording or a map", .value = &ride.path, .required = true},
        {OPTION_TEXT, "--out", "PATH", "where to write; - is standard output", .value = &out,
         .required = true},
        {OPTION_TEXT, "--format", "NAME", "mcap, csv, tum or pcd; else by the extension",
         .value = &format_name},
        RIDE_OPTIONS(&ride, &map),
        {0},
    };
    struct config config;
    options_parse(&export_command, options, &config, argc, argv);
    ride_call_settle(&export_command, &ride, map, out, &config);
    const enum export_format format = choose_format(format_name, out);
    struct pillion_error error;
    if (strcmp(ride.path, "-") != 0 && access(ride.path, R_OK) != 0) {
        error_set(&error, "%s: cannot read: %s", ride.path, strerror(errno));
        return command_failed(&export_command, &error);
    }
    const bool from_map = is_map(ride.path);
    check_output(format, from_map, out);
    if (from_map && (map || ride.from_s > 0 || ride.to_s > 0))
        command_wrong_call(&export_command, "--map, --from and --to need a recording, and %s is a map",
                           ride.path);

    const bool ok =
        from_map ? pcd_write_map(ride.path, out, &error) : export_ride(&ride, &config, format, out, &error);
    return ok ? EXIT_SUCCESS : command_failed(&export_command, &error);
}
