#include "tools/pillion/view/server.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <microhttpd.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/clock.h"
#include "tools/pillion/common/embedded.h"
#include "tools/pillion/view/exposure.h"

enum { MAX_CONNECTIONS = 64, IDLE_TIMEOUT_S = 30 };

extern const struct embedded_file viewer_page[], viewer_manual[];

struct server {
    struct MHD_Daemon *daemon;
    struct data_source source;
    char own_name[HOST_NAME_MAX + 1]; /* empty on loopback, where no other name can be meant */
    char url[96];
    char instance[32]; /* by which an open page tells that it is served by another */
};

static enum MHD_Result send_response(struct MHD_Connection *connection, unsigned status, const char *type,
                                     struct MHD_Response *response)
{
    const char *const headers[][2] = {
        {"Content-Type", type},
        {"Allow", "GET, HEAD"},
        {"Cache-Control", "no-store"},
        {"Content-Security-Policy", "default-src 'self'; base-uri 'none'; frame-ancestors 'none'"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"X-Content-Type-Options", "nosniff"},
    };
    if (!response)
        return MHD_NO;
    for (int i = 0; i < COUNT_OF(headers); i++)
        MHD_add_response_header(response, headers[i][0], headers[i][1]);
    const enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result send_constant(struct MHD_Connection *connection, unsigned status, const char *type,
                                     const char *text)
{
    return send_response(connection, status, type,
                         MHD_create_response_from_buffer(strlen(text), (void *)text, MHD_RESPMEM_PERSISTENT));
}

static enum MHD_Result refuse(struct MHD_Connection *connection, unsigned status, const char *why)
{
    return send_constant(connection, status, "text/plain; charset=utf-8", why);
}

static enum MHD_Result send_page_file(struct MHD_Connection *connection, const char *path)
{
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"},
                                           {".md", "text/markdown; charset=utf-8"},
                                           {".svg", "image/svg+xml"}};
    const char *name = path[0] != '/' ? "" : path[1] ? path + 1 : "index.html";
    const struct embedded_file *file = embedded_find(strstr(name, ".md") ? viewer_manual : viewer_page, name);
    for (int i = 0; file && i < COUNT_OF(types); i++)
        if (strcmp(strrchr(file->name, '.'), types[i][0]) == 0)
            return send_constant(connection, MHD_HTTP_OK, types[i][1], file->text);
    return refuse(connection, MHD_HTTP_NOT_FOUND, "There is no such page.\n");
}

static enum MHD_Result send_data(const struct server *server, struct MHD_Connection *connection,
                                 const char *name)
{
    const char *n = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "n");
    if (n && (n[0] == '\0' || n[strspn(n, "0123456789")] != '\0'))
        return refuse(connection, MHD_HTTP_BAD_REQUEST, "n must be a whole number.\n");

    struct data_reply reply = {.status = MHD_HTTP_NOT_FOUND};
    server->source.answer(server->source.user, (struct data_request){name, n ? strtoull(n, NULL, 10) : 0},
                          &reply);
    struct MHD_Response *response =
        MHD_create_response_from_buffer(reply.size, reply.json, MHD_RESPMEM_MUST_FREE);
    if (!response) {
        free(reply.json);
        return MHD_NO;
    }
    MHD_add_response_header(response, "Pillion-Instance", server->instance);
    if (reply.serial) {
        char value[32];
        snprintf(value, sizeof value, "%" PRIu64, reply.serial);
        MHD_add_response_header(response, "Pillion-Serial", value);
        snprintf(value, sizeof value, "%.1f", reply.age_ms);
        MHD_add_response_header(response, "Pillion-Age-Ms", value);
    }
    return send_response(connection, reply.status, "application/json", response);
}

static enum MHD_Result handle(void *user, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **request_state)
{
    (void)version;
    (void)upload;
    const struct server *server = user;
    if (!exposure_allows_host(MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host"),
                              server->own_name[0] ? server->own_name : NULL))
        return refuse(connection, MHD_HTTP_FORBIDDEN, "Open the viewer by its numeric address.\n");
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
        return refuse(connection, MHD_HTTP_METHOD_NOT_ALLOWED, "The viewer can only be read.\n");

    /* An answer to the first call, before the request has been read whole, would close the connection. */
    if (!*request_state || *upload_size) {
        *request_state = connection;
        *upload_size = 0;
        return MHD_YES;
    }
    if (strncmp(path, "/data/", strlen("/data/")) == 0)
        return send_data(server, connection, path + strlen("/data/"));
    return send_page_file(connection, path);
}

/* The library could listen by itself, but would not say why it failed. Returns -1 with errno set. */
static int listen_on(const char *address, int port)
{
    char service[16];
    snprintf(service, sizeof service, "%d", port);
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    struct addrinfo *place;
    if (getaddrinfo(address, service, &hints, &place) != 0) {
        errno = EINVAL;
        return -1;
    }
    const int yes = 1;
    const int fd = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const bool ok = fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
                    bind(fd, place->ai_addr, place->ai_addrlen) == 0 && listen(fd, MAX_CONNECTIONS) == 0;
    const int cause = errno;
    freeaddrinfo(place);
    if (!ok && fd >= 0)
        close(fd);
    errno = cause;
    return ok ? fd : -1;
}

static void write_url(struct server *server, const char *address, int fd)
{
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char port[8] = "";
    if (getsockname(fd, (struct sockaddr *)&bound, &size) == 0)
        getnameinfo((struct sockaddr *)&bound, size, NULL, 0, port, sizeof port, NI_NUMERICSERV);
    if (strchr(address, ':'))
        snprintf(server->url, sizeof server->url, "http://[%s]:%s/",
                 strcmp(address, "::") == 0 ? "::1" : address, port);
    else
        snprintf(server->url, sizeof server->url, "http://%s:%s/",
                 strcmp(address, "0.0.0.0") == 0 ? "127.0.0.1" : address, port);
}

struct server *server_start(const char *address, int port, struct data_source source,
                            struct pillion_error *error)
{
    const int fd = listen_on(address, port);
    if (fd < 0) {
        error_set(error, "cannot listen on %s, port %d: %s%s", address, port, strerror(errno),
                  errno == EADDRINUSE ? "; choose another with --port, or any free one with --port 0" : "");
        return NULL;
    }
    struct server *server = calloc(1, sizeof *server);
    if (server) {
        server->source = source;
        snprintf(server->instance, sizeof server->instance, "%" PRId64, system_clock_ns(CLOCK_REALTIME));
        if (exposure_of(address) == EXPOSURE_NETWORK)
            gethostname(server->own_name, sizeof server->own_name - 1);
        write_url(server, address, fd);
        server->daemon = MHD_start_daemon(
            MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_ITC, 0, NULL, NULL, handle,
            server, MHD_OPTION_LISTEN_SOCKET, fd, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
            MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_TIMEOUT_S, MHD_OPTION_END);
    }
    if (server && server->daemon)
        return server;
    error_set(error, "cannot start the HTTP server: %s", strerror(errno));
    close(fd);
    free(server);
    return NULL;
}

void server_stop(struct server *server)
{
    if (server)
        MHD_stop_daemon(server->daemon);
    free(server);
}

const char *server_url(const struct server *server)
{
    return server->url;
}

void server_reply_json(struct data_reply *reply, json_t *json)
{
    reply->json = json_dumps(json, JSON_COMPACT);
    reply->size = reply->json ? strlen(reply->json) : 0;
    reply->status = reply->json ? MHD_HTTP_OK : MHD_HTTP_INTERNAL_SERVER_ERROR;
    json_decref(json);
}
