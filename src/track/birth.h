/* birth.h: starts candidates. A left-over cluster needs a like one in each of the two sweeps before, at the
 * places that one steady velocity gives: paper 3's consistency over three sweeps. Positions are in the scan
 * frame. */
#pragma once

#include "track/associate.h"
#include "track/registration/nearby.h"

/* A left-over cluster, kept for two sweeps. */
struct leftover {
    float x, y, time_s;
    float major_m, high_m, entered;
    int points;
    bool used;
    struct footprint footprint;
};

struct leftovers {
    int count;
    struct nearby nearby;
    struct leftover items[MAX_CLUSTERS];
};

/* Starts as zeros. */
struct births {
    int newest;
    float dt_s;
    struct leftovers sweeps[3];
};

/* For a new scan, dt_s after the last, whose origin has moved by `shift`. */
void births_advance(struct births *births, struct vec3 shift, float dt_s);

/* Tries to start a track from one cluster that no track claimed, and keeps the cluster for later sweeps
 * otherwise. With need_evidence, what is faster than a walk must have entered or left free space. */
bool births_try(struct births *births, const struct detections *detections, const struct cluster *cluster,
                const int16_t *next_cell, bool need_evidence, struct track *track);
