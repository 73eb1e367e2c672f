#include "tools/pillion/map/summary.h"

#include <inttypes.h>
#include <string.h>

static void print_size(const struct map_header *header)
{
    const double megabytes = (double)header->file_bytes / 1e6;
    printf("size            %.2f MB in %" PRIu32 " tiles", megabytes, header->tile_count);
    if (header->length_m > 100)
        printf(", %.2f MB per km", megabytes / header->length_m * 1000);
    printf("\n");
}

/* A stretch is a run of pieces with the same weakness. */
static void print_weak_stretches(const struct survey *survey)
{
    const struct piece *pieces = survey->pieces.items, *end = pieces + survey->pieces.count;
    int count = 0;
    for (const struct piece *piece = pieces; piece < end; piece++)
        count += piece->weakness != WEAK_NOT && (piece == pieces || piece[-1].weakness != piece->weakness);
    printf("weak stretches  %d\n", count);
    for (const struct piece *first = pieces, *next; first < end; first = next) {
        for (next = first; next < end && next->weakness == first->weakness;)
            next++;
        if (first->weakness != WEAK_NOT)
            printf("  %.0f to %.0f m, %.0f s in: %s\n", first->from_m, next[-1].to_m, first->from_s,
                   first->weakness == WEAK_BARE ? "few landmarks, so the map may be hard to find or to hold"
                                                : "the pose was lost, so the map may be broken here");
    }
}

static void print_loops(const struct loop_summary *loops)
{
    printf("loops closed    %d", loops->loops);
    if (loops->loops > 0)
        printf(", by %d %s; the widest gap was %.3f m and is %.3f m", loops->matches,
               loops->matches == 1 ? "match" : "matches", loops->gap_before_m, loops->gap_after_m);
    printf("\n");
}

static void print_length(const struct survey *survey)
{
    printf("length          %.0f m, ridden in %.0f s\n", survey->length_m, survey->duration_s);
}

static void print_survey(const struct mapped_ride *ride)
{
    print_loops(&ride->loops);
    printf("seen through    %.1f%% of what stood above the ground, and removed\n", 100 * ride->removed_share);
    print_weak_stretches(&ride->survey);
}

void summarise_rides(const struct mapped_ride *rides, int count, const struct map_header *header)
{
    if (count == 1 && rides->matches == 0) {
        print_length(&rides->survey);
        print_size(header);
        print_survey(rides);
        return;
    }
    for (const struct mapped_ride *ride = rides; ride < rides + count; ride++) {
        if (!ride->joined) {
            printf("not joined      %s\n\n", ride->name);
            fprintf(stderr,
                    "%s: warning: could not be joined, and is left out: it shares no stretch with the map "
                    "that has landmarks\n",
                    ride->name);
            continue;
        }
        printf("ride            %s\n", ride->name);
        if (ride->matches > 0)
            printf("joined          at %d places\n", ride->matches);
        print_length(&ride->survey);
        print_survey(ride);
        printf("\n");
    }
    print_size(header);
}

void summarise_cloud(const char *name, const struct cloud_summary *cloud, const struct map_header *header)
{
    printf("points          %" PRIu64 "\n", cloud->points);
    print_size(header);
    printf("open ground     %d square metres, where a bike can find the map\n",
           cloud->ridable_strips * STRIP_M * TILE_M);
    if (cloud->step_m > 0.02)
        fprintf(
            stderr,
            "%s: warning: 4-byte floats round coordinates this large by up to %.2f m, which blurs the map; "
            "save the cloud with 8-byte x, y and z, or shifted near to zero\n",
            name, cloud->step_m / 2);
    if (cloud->wrong_up)
        fprintf(
            stderr,
            "%s: warning: the cloud seems to %s, with %s up, so this map will never be found; z must be up\n",
            name, strcmp(cloud->wrong_up, "-z") == 0 ? "be upside down" : "lie on its side", cloud->wrong_up);
    else if (cloud->ridable_strips == 0)
        fprintf(stderr,
                "%s: warning: the cloud shows no open ground, so this map will never be found; it must "
                "include the road, in metres, with z up\n",
                name);
}
