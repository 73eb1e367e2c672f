/* cmd_events.c: pillion events, which lists the alerts and faults of rides. */
#include <stdlib.h>

#include "tools/pillion/common/ride_call.h"
#include "tools/pillion/events/review.h"

static int run(int argc, char **argv);

const struct command events_command = {
    .name = "pillion events",
    .summary = "List the alerts and faults of a ride, or of a folder of runs, with totals.\n"
               "A run that stored what it published is listed as it was shown; anything else is replayed.",
    .example = "pillion events rides",
    .run = run,
};

static int run(int argc, char **argv)
{
    static struct review review = {.command = &events_command};
    struct listing *listing = &review.listing;
    bool json = false, csv = false;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "RECORDING_OR_FOLDER", NULL, "a recording, or a folder of runs",
         .value = &review.ride.path, .required = true},
        {OPTION_FLAG, "--json", NULL, "an object per line, instead of the table", .value = &json},
        {OPTION_FLAG, "--csv", NULL, "the same for a spreadsheet", .value = &csv},
        {OPTION_FLAG, "--totals", NULL, "only the totals", .value = &listing->only_totals},
        {OPTION_FLAG, "--unavailable", NULL, "also each spell without a valid report",
         .value = &listing->unavailable},
        {OPTION_FLAG, "--replay", NULL, "what this build and these settings do, against what was published",
         .value = &review.replay},
        {OPTION_FLAG, "--changes", NULL, "the same, but only alerts that are gained, lost or moved",
         .value = &listing->only_changes},
        RIDE_OPTIONS(&review.ride, &review.map),
        {0},
    };
    struct config config;
    options_parse(&events_command, options, &config, argc, argv);
    ride_call_check_span(&events_command, &review.ride);
    if (json && csv)
        command_wrong_call(&events_command, "give --json or --csv, not both");
    review.replay |= listing->only_changes;
    listing->out = stdout;
    listing->form = json ? LIST_JSON : csv ? LIST_CSV : LIST_TABLE;

    listing_begin(listing);
    const bool ok = review_all(&review);
    listing_end(listing);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
