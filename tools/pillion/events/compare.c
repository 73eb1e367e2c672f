#include "tools/pillion/events/compare.h"

#include <stdlib.h>

#define FARTHEST_NS (2 * NS_PER_S)    /* between two spells of one alert; warnings come about so early */
#define SAME_TIME_NS (25 * NS_PER_MS) /* half of the shortest sweep */
/* Ids differ once a track is gained or lost, or a replay starts late. So they only settle a close call. */
#define OTHER_TRACK_NS (300 * NS_PER_MS)
#define OTHER_LEVEL_NS NS_PER_S

struct pair {
    int now, before;
    int64_t cost_ns;
};

static bool may_be_same(const struct event *a, const struct event *b)
{
    const bool other_sides = a->side != b->side && a->side != PILLION_NO_SIDE && b->side != PILLION_NO_SIDE;
    return a->type == EVENT_ALERT && b->type == EVENT_ALERT && a->code == b->code &&
           (!other_sides || a->track == b->track) && a->t_ns <= b->until_ns + FARTHEST_NS &&
           b->t_ns <= a->until_ns + FARTHEST_NS;
}

/* What matters is when it reaches its level; failing that, when it begins. */
static int64_t moved_ns(const struct event *now, const struct event *before)
{
    const int64_t peak_ns = now->peak_ns - before->peak_ns;
    return now->level == before->level && llabs(peak_ns) > SAME_TIME_NS ? peak_ns : now->t_ns - before->t_ns;
}

static int64_t cost_ns(const struct event *now, const struct event *before)
{
    return llabs(moved_ns(now, before)) + (now->track != before->track ? OTHER_TRACK_NS : 0) +
           (now->level != before->level ? OTHER_LEVEL_NS : 0);
}

static int by_cost(const void *first, const void *second)
{
    const struct pair *a = first, *b = second;
    if (a->cost_ns != b->cost_ns)
        return a->cost_ns < b->cost_ns ? -1 : 1;
    return a->now != b->now ? a->now - b->now : a->before - b->before;
}

static bool list_pairs(const struct list *now, const struct list *before, struct list *pairs,
                       struct pillion_error *error)
{
    const struct ride_event *ours = now->items, *theirs = before->items;
    for (int i = 0; i < now->count; i++)
        for (int j = 0; j < before->count && theirs[j].event.t_ns <= ours[i].event.until_ns + FARTHEST_NS;
             j++)
            if (may_be_same(&ours[i].event, &theirs[j].event) &&
                !list_append(pairs, &(struct pair){i, j, cost_ns(&ours[i].event, &theirs[j].event)},
                             sizeof(struct pair), error))
                return false;
    if (pairs->count > 0)
        qsort(pairs->items, pairs->count, sizeof(struct pair), by_cost);
    return true;
}

static void set_change(struct ride_event *now, const struct event *before)
{
    now->moved_ns = moved_ns(&now->event, before);
    if (now->event.level != before->level)
        now->change = now->event.level > before->level ? RAISED : LOWERED;
    else
        now->change = llabs(now->moved_ns) > SAME_TIME_NS ? MOVED : SAME;
}

static void pair_off(const struct list *now, const struct list *before, const struct list *pairs, bool *found)
{
    struct ride_event *ours = now->items;
    const struct ride_event *theirs = before->items;
    for (int i = 0; i < now->count; i++)
        ours[i].change = ours[i].event.type == EVENT_ALERT ? GAINED : NOT_COMPARED;
    for (int i = 0; i < pairs->count; i++) {
        const struct pair pair = ((const struct pair *)pairs->items)[i];
        if (ours[pair.now].change == GAINED && !found[pair.before]) {
            set_change(&ours[pair.now], &theirs[pair.before].event);
            found[pair.before] = true;
        }
    }
}

bool events_compare(struct ride_events *now, const struct ride_events *before, struct pillion_error *error)
{
    bool *found = calloc(before->list.count + 1, sizeof *found);
    if (!found)
        return out_of_memory(error);
    struct list pairs = {0};
    bool ok = list_pairs(&now->list, &before->list, &pairs, error);
    if (ok)
        pair_off(&now->list, &before->list, &pairs, found);
    for (int i = 0; ok && i < before->list.count; i++) {
        struct ride_event lost = ((const struct ride_event *)before->list.items)[i];
        lost.change = LOST;
        if (!found[i] && lost.event.type == EVENT_ALERT && lost.recorded)
            ok = list_append(&now->list, &lost, sizeof lost, error);
    }
    events_sort(now);
    free(pairs.items);
    free(found);
    return ok;
}
