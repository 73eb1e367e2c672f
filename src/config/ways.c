#include "config/ways.h"

#include <string.h>
#include <strings.h>

const char *const way_names[WAYS] = {"front", "left", "rear", "right"};

static enum way way_named(const char *word, size_t length)
{
    enum way way = 0;
    while (way < WAYS && (strlen(way_names[way]) != length || strncasecmp(word, way_names[way], length) != 0))
        way++;
    return way;
}

bool ways_parse(const char *text, bool listed[WAYS])
{
    static const char between[] = ", \t[]";
    memset(listed, 0, WAYS * sizeof *listed);
    for (text += strspn(text, between); *text; text += strspn(text, between)) {
        const size_t length = strcspn(text, between);
        const enum way way = way_named(text, length);
        if (way == WAYS)
            return false;
        listed[way] = true;
        text += length;
    }
    return true;
}

bool ways_valid(const char *text)
{
    bool listed[WAYS];
    return ways_parse(text, listed);
}
