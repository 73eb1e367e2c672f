#include "tools/pillion/formats/ros/frames.h"

#include <fnmatch.h>
#include <string.h>

enum { MOST_DEPTH = 32 }; /* also ends a cycle */

/* The link to a frame's parent, or frames->count. */
static int link_of(const struct frames *frames, const char *child)
{
    int link = 0;
    while (link < frames->count && strcmp(frames->links[link].child, child) != 0)
        link++;
    return link;
}

void frames_add(struct frames *frames, struct ros_reader *reader)
{
    uint32_t count;
    ros_read_count(reader, &count);
    for (uint32_t i = 0; i < count && i < FRAMES_MAX && !reader->failed; i++) {
        struct ros_transform transform;
        const int link =
            ros_read_transform(reader, &transform) ? link_of(frames, transform.child) : FRAMES_MAX;
        if (link == FRAMES_MAX)
            continue;
        frames->links[link] = transform;
        frames->count = max_int(frames->count, link + 1);
    }
}

/* Up the tree, but not to a frame that is fixed to the earth. Returns where that ends. */
static const char *climb(const struct frames *frames, const char *frame, struct pose *top_from_frame)
{
    *top_from_frame = POSE_IDENTITY;
    for (int depth = 0, link; depth < MOST_DEPTH && (link = link_of(frames, frame)) < frames->count;
         depth++) {
        if (fnmatch("?(*/)@(map|odom|world|earth|utm)", frames->links[link].parent, FNM_EXTMATCH) == 0)
            break;
        *top_from_frame = pose_compose(frames->links[link].parent_from_child, *top_from_frame);
        frame = frames->links[link].parent;
    }
    return frame;
}

bool frames_between(const struct frames *frames, const char *a, const char *b, struct pose *a_from_b)
{
    struct pose top_from_a, top_from_b;
    const bool joined = strcmp(climb(frames, a, &top_from_a), climb(frames, b, &top_from_b)) == 0;
    *a_from_b = pose_compose(pose_inverse(top_from_a), top_from_b);
    return joined && a[0];
}

const char *frames_vehicle_of(const struct frames *frames, const char *frame)
{
    static const char *const names[] = {"?(*/)base_footprint", "?(*/)base_link"};
    struct pose pose;
    for (int i = 0; i < COUNT_OF(names); i++)
        for (int end = 0; end < 2 * frames->count; end++) {
            const char *name = end % 2 ? frames->links[end / 2].child : frames->links[end / 2].parent;
            if (fnmatch(names[i], name, FNM_EXTMATCH) == 0 && frames_between(frames, name, frame, &pose))
                return name;
        }
    const char *top = climb(frames, frame, &pose);
    return top == frame ? NULL : top;
}
