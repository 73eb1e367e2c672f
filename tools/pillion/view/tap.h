/* tap.h: the live feed as the viewer's source.
 *
 *   info         the endpoint
 *   report?n=N   the newest report, as soon as its serial is not N; 204 if a second passes first
 *   points?n=N   the same for the points */
#pragma once

#include "tools/pillion/view/server.h"

struct tap;

/* Borrows endpoint. Returns NULL on failure. */
struct tap *tap_open(const char *endpoint, struct pillion_error *error);
void tap_close(struct tap *tap);

/* A data_source's answer; user is the tap. */
void tap_answer(void *user, struct data_request request, struct data_reply *reply);
