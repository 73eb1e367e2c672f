/* pcd_reader.h: the positions in a PCD file, in any of its three encodings. */
#pragma once

#include <stdio.h>

#include "base/error.h"
#include "base/geometry.h"

/* A compressed cloud is one block, which has to be unpacked whole. The other encodings are streamed. */
#define PCD_MAX_UNPACKED_BYTES (UINT64_C(1) << 31)

struct pcd_visitor {
    /* Points that are not finite, as in an organised cloud, are skipped. step_m is the most by which the
     * file's number type may have rounded the position. Return false to fail, having set the error. */
    bool (*point)(void *user, struct vec3 position, double step_m, struct pillion_error *error);
    void *user;
};

/* Reads a stream, which need not be seekable, and leaves it open. name is for messages. */
bool pcd_read(FILE *file, const char *name, struct pcd_visitor visitor, struct pillion_error *error);
