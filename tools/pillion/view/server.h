/* server.h: the viewer's HTTP server. It serves the page that is built in, and what its source has under
 * /data/. No request names a file on disk, and none changes anything. */
#pragma once

#include <jansson.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* GET /data/NAME?n=NUMBER */
struct data_request {
    const char *name;
    uint64_t n; /* 0 when not given */
};

struct data_reply {
    unsigned status; /* HTTP; 404 unless the source sets it */
    char *json;      /* from malloc, and freed by the server; NULL for no body */
    size_t size;
    uint64_t serial; /* these two are sent as headers */
    double age_ms;   /* when the request came, so negative for what was waited for */
};

/* answer is called from several threads at once, and may wait for a moment. */
struct data_source {
    void (*answer)(void *user, struct data_request request, struct data_reply *reply);
    void *user;
};

struct server;

/* address is a numeric IPv4 or IPv6 address, and port 0 takes a free one. Returns NULL on failure. */
struct server *server_start(const char *address, int port, struct data_source source,
                            struct pillion_error *error);
void server_stop(struct server *server);

/* Where a browser on this computer finds the page. */
const char *server_url(const struct server *server);

/* For sources. Makes json the reply, and releases it. */
void server_reply_json(struct data_reply *reply, json_t *json);
