#include "tools/pillion/map/rides.h"

#include <stdlib.h>

#include "tools/pillion/map/joining.h"
#include "tools/pillion/map/ride_map.h"

struct job {
    struct mapped_ride *rides;
    int count;
    bool vector;
    const char *beside;
    struct pillion_error *error;
    int *group; /* of each ride, from 1; 0 while it is in none */
};

/* Closes map, which may be NULL, and returns the newer one. */
static struct map_reader *add_ride(const struct job *job, int ride, int group, struct map_reader *map)
{
    struct mapped_ride *added = &job->rides[ride];
    struct map_reader *newer =
        ride_map_make(&added->survey, map, job->beside, &added->removed_share, job->error);
    map_reader_close(map);
    job->group[ride] = group;
    return newer;
}

/* A ride may overlap only one that comes later, so those left over are tried again on the grown map. */
static struct map_reader *grow(const struct job *job, int group, struct map_reader *map, int *added)
{
    for (int ride = 0, tried = 0; map && tried < job->count; ride = (ride + 1) % job->count, tried++) {
        struct mapped_ride *next = &job->rides[ride];
        if (job->group[ride])
            continue;
        if (!join_survey(&next->survey, map, job->vector, &next->matches, job->error)) {
            map_reader_close(map);
            return NULL;
        }
        if (next->matches > 0) {
            map = add_ride(job, ride, group, map);
            ++*added;
            tried = 0;
        }
    }
    return map;
}

static struct map_reader *map_largest_group(const struct job *job, int *largest)
{
    struct map_reader *best = NULL;
    for (int ride = 0, left = job->count, most = 0; left > most; ride++) {
        if (job->group[ride])
            continue;
        int size = 1;
        struct map_reader *map = grow(job, ride + 1, add_ride(job, ride, ride + 1, NULL), &size);
        const bool wins = !map || size > most;
        map_reader_close(wins ? best : map);
        if (!map)
            return NULL;
        if (wins)
            best = map, most = size, *largest = ride + 1;
        left -= size;
    }
    return best;
}

struct map_reader *map_rides(struct mapped_ride *rides, int count, struct map_reader *onto, bool vector,
                             const char *beside, struct pillion_error *error)
{
    const struct job job = {rides, count, vector, beside, error, calloc((size_t)count, sizeof *job.group)};
    if (!job.group) {
        map_reader_close(onto);
        out_of_memory(error);
        return NULL;
    }
    int group = 1, added = 0;
    struct map_reader *map = onto ? grow(&job, group, onto, &added) : map_largest_group(&job, &group);
    for (int i = 0; i < count; i++)
        rides[i].joined = job.group[i] == group;
    free(job.group);
    return map;
}
