/* sqlite_file.c: ROS 2's .db3. Its tables gain columns from release to release, so they are taken by name. */
#include <errno.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/pillion/formats/bag/container.h"
#include "tools/pillion/formats/bag/scratch_file.h"

struct reader {
    struct bag_file *file;
    sqlite3 *db;
    sqlite3_stmt *messages;
    long long count;
};

static void close_file(void *reader)
{
    struct reader *r = reader;
    sqlite3_finalize(r->messages);
    sqlite3_close(r->db);
    free(r);
}

/* Nothing is locked or written, yet the messages that a power cut left in a -wal file are read: in exclusive
 * mode SQLite keeps that file's index in memory. With writable_schema it accepts a file that is cut short. */
static bool connect_to(struct reader *r, const char *path)
{
    char log[PATH_MAX + sizeof "-wal"];
    snprintf(log, sizeof log, "%s-wal", path);
    sqlite3_str *uri = sqlite3_str_new(NULL);
    sqlite3_str_appendall(uri, "file:");
    for (const char *at = path; *at; at++)
        sqlite3_str_appendf(uri, "%%%02X", (unsigned char)*at);
    sqlite3_str_appendall(uri, access(log, F_OK) == 0 ? "" : "?immutable=1");
    char *name = sqlite3_str_finish(uri);
    const bool opened = name && sqlite3_open_v2(name, &r->db, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI,
                                                "unix-none") == SQLITE_OK;
    sqlite3_free(name);
    return opened && sqlite3_db_config(r->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL) == SQLITE_OK &&
           sqlite3_db_config(r->db, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL) == SQLITE_OK &&
           sqlite3_db_config(r->db, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, NULL) == SQLITE_OK &&
           sqlite3_exec(r->db, "PRAGMA locking_mode = EXCLUSIVE", NULL, NULL, NULL) == SQLITE_OK;
}

static bool refuse(const struct reader *r, struct pillion_error *error)
{
    return error_set(error, "%s: not a sound ROS 2 bag: %s", r->file->path, sqlite3_errmsg(r->db));
}

/* SQLite cannot read a stream, so a file that is packed as a whole is first unpacked to the disk. */
static bool connect_to_copy(struct reader *r, struct pillion_error *error)
{
    char path[PATH_MAX];
    FILE *copy = scratch_file_create(path, error);
    if (!copy)
        return false;
    uint8_t bytes[1 << 16];
    size_t size;
    while ((size = source_read(r->file->source, bytes, sizeof bytes)) > 0 &&
           fwrite(bytes, size, 1, copy) == 1)
        continue;
    const bool ok = size == 0 && fflush(copy) == 0
                        ? connect_to(r, path) || refuse(r, error)
                        : error_set(error, "%s: cannot unpack it to %s: %s; set TMPDIR to a folder with room",
                                    r->file->path, path, strerror(errno));
    unlink(path);
    fclose(copy);
    return ok;
}

static struct text column_text(sqlite3_stmt *row, int column)
{
    const char *chars = (const char *)sqlite3_column_text(row, column);
    return (struct text){chars, chars ? strlen(chars) : 0};
}

static bool declare_topics(struct reader *r, struct pillion_error *error)
{
    sqlite3_stmt *rows;
    if (sqlite3_prepare_v2(r->db, "SELECT id, name, type, serialization_format = 'cdr' FROM topics", -1,
                           &rows, NULL) != SQLITE_OK)
        return refuse(r, error);
    bool ok = true;
    for (int step; ok && (step = sqlite3_step(rows)) != SQLITE_DONE;)
        ok = step != SQLITE_ROW
                 ? refuse(r, error)
                 : bag_file_declare(r->file, (uint64_t)sqlite3_column_int64(rows, 0), column_text(rows, 1),
                                    column_text(rows, 2),
                                    sqlite3_column_int(rows, 3) ? BAG_CDR : BAG_OTHER_ENCODING, error);
    sqlite3_finalize(rows);
    return ok;
}

static void *open_file(struct bag_file *file, struct pillion_error *error)
{
    struct reader *r = calloc(1, sizeof *r);
    if (!r) {
        error_set(error, "out of memory");
        return NULL;
    }
    r->file = file;
    const char *query = "SELECT rowid, topic_id, timestamp, length(data) FROM messages ORDER BY rowid";
    if ((file->packed ? connect_to_copy(r, error) : connect_to(r, file->path) || refuse(r, error)) &&
        declare_topics(r, error) &&
        (sqlite3_prepare_v2(r->db, query, -1, &r->messages, NULL) == SQLITE_OK || refuse(r, error)))
        return r;
    close_file(r);
    return NULL;
}

static enum read_result next(void *reader, struct bag_message *message, uint64_t *size,
                             struct pillion_error *error)
{
    (void)error;
    struct reader *r = reader;
    int step;
    while ((step = sqlite3_step(r->messages)) == SQLITE_ROW) {
        const int64_t channel = sqlite3_column_int64(r->messages, 1);
        r->count++;
        if (channel < 0 || channel >= CONTAINER_MAX_CHANNELS || !r->file->channels[channel])
            continue;
        *message = (struct bag_message){r->file->channels[channel], sqlite3_column_int64(r->messages, 2)};
        *size = (uint64_t)sqlite3_column_int64(r->messages, 3);
        return READ_OK;
    }
    if (step != SQLITE_DONE)
        bag_warn(r->file->bag,
                 "read as far as message %lld: it is cut short or damaged, as after a power cut", r->count);
    return READ_END;
}

static bool read_content(void *reader, uint8_t *bytes, size_t size)
{
    struct reader *r = reader;
    sqlite3_blob *blob = NULL;
    const int64_t row = sqlite3_column_int64(r->messages, 0);
    const bool ok = sqlite3_blob_open(r->db, "main", "messages", "data", row, 0, &blob) == SQLITE_OK &&
                    sqlite3_blob_read(blob, bytes, (int)size, 0) == SQLITE_OK;
    sqlite3_blob_close(blob);
    return ok;
}

/* Opening it anew might mean unpacking it anew. */
static void rewind_file(void *reader)
{
    struct reader *r = reader;
    sqlite3_reset(r->messages);
    r->count = 0;
}

const struct container sqlite_container = {"sqlite",   "SQLite format 3",    open_file, next, read_content,
                                           close_file, .rewind = rewind_file};
