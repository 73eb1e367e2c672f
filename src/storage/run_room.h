/* run_room.h: makes room for the next capture of a run, by removing the oldest ones. Those around warnings
 * outlast the others, up to a quarter of the room, but not the newest. */
#pragma once

#include "storage/runs.h"

struct room_request {
    struct run run; /* its number is 0 if it has no folder yet */
    int capture;    /* the one that needs room; it and later ones are neither counted nor removed */
    int64_t cap_bytes, file_bytes; /* the most for all captures, and for one */
    int64_t free_bytes;            /* on the disk */
    /* Told of each capture that has gone. */
    void (*removed)(const char *path, int64_t bytes, bool for_the_disk);
};

/* Returns how large the capture may grow. If no room can be made, because too much is marked to keep or is
 * being recorded by another daemon, it removes nothing and returns 0. */
int64_t run_make_room(const struct room_request *request, struct pillion_error *error);
