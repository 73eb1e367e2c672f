/* proof.h: how much riding a fix on the map still needs before it is believed. All zeros is none. */
#pragma once

#include <stdbool.h>

struct proof {
    double owed_m; /* to be ridden with nothing in dispute */
    double held_m; /* ridden since the present fix was found */
    int disputes;  /* scans in a row */
    int doubts;    /* scans that must yet agree */
};

void proof_ride(struct proof *proof, double step_m);

/* What the odometry since an earlier fix says of a new one. */
enum testimony { ODOMETRY_SILENT, ODOMETRY_AGREES, ODOMETRY_DISAGREES };

/* For a new fix. If the odometry agrees, it goes on from the earlier one, which had stood for held_m. If not,
 * what is owed stays owed: a place that has misled once may do so again. */
void proof_begin(struct proof *proof, enum testimony testimony, double held_m);

/* Whether scans are still worth testing against the map. */
bool proof_is_open(const struct proof *proof);

/* A doubt is something unmapped that a better view may show to be a house or a lorry. It holds a fix back,
 * but withdraws none. */
enum scan_verdict { SCAN_AGREES, SCAN_DOUBTS, SCAN_DISPUTES };
void proof_hear(struct proof *proof, enum scan_verdict verdict);

/* Nothing is owed or in question. */
bool proof_stands(const struct proof *proof);
/* A fix that stood has to be withdrawn. */
bool proof_fails(const struct proof *proof);
