#include "tools/pillion/map/pcd_reader.h"

#include <float.h>
#include <inttypes.h>
#include <lzf.h>
#include <stdlib.h>
#include <string.h>

#include "tools/pillion/common/progress.h"
#include "tools/pillion/map/list.h"
#include "tools/pillion/map/pcd_header.h"

/* Three bytes of LZF stand for 264 at most. */
enum { LZF_MOST_RATIO = 88, READ_STEP_BYTES = 1 << 20 };

struct reading {
    struct pcd_text text;
    struct pcd_header header;
    struct pcd_visitor visitor;
    struct pillion_error *error;
    uint64_t done;
};

static bool give(struct reading *r, const double p[3])
{
    if (r->done++ % 65536 == 0)
        progress_show("reading points", (double)r->done / (double)r->header.points);
    if (!isfinite(p[0]) || !isfinite(p[1]) || !isfinite(p[2]))
        return true;
    double step_m = 0;
    for (int i = 0; i < 3; i++)
        if (r->header.encoding != PCD_ASCII && r->header.axes[i].type == 'F' && r->header.axes[i].size == 4)
            step_m = fmax(step_m, fabs(p[i]) * FLT_EPSILON);
    return r->visitor.point(r->visitor.user, (struct vec3){p[0], p[1], p[2]}, step_m, r->error);
}

static bool cut_short(const struct reading *r)
{
    return error_set(r->error, "%s: the cloud is cut short: it has %" PRIu64 " of its %" PRIu64 " points",
                     r->text.name, r->done, r->header.points);
}

static bool parse_point(struct reading *r, char **words, int count)
{
    const struct pcd_text *text = &r->text;
    if (r->done == r->header.points)
        return error_set(r->error, "%s:%" PRId64 ": more points than the header's %" PRIu64, text->name,
                         text->line_number, r->header.points);
    if (count != r->header.point_values)
        return error_set(r->error, "%s:%" PRId64 ": the point has %d values, expected %d", text->name,
                         text->line_number, count, r->header.point_values);
    double p[3];
    for (int i = 0; i < 3; i++) {
        char *word = words[r->header.axes[i].value], *end;
        p[i] = strtod(word, &end);
        if (*end)
            return error_set(r->error, "%s:%" PRId64 ": %c is '%.40s', expected a number such as -12.5",
                             text->name, text->line_number, "xyz"[i], word);
    }
    return give(r, p);
}

static bool read_ascii(struct reading *r)
{
    char *words[PCD_MAX_POINT_BYTES];
    int count;
    enum pcd_line line;
    while ((line = pcd_next_line(&r->text, words, COUNT_OF(words), &count, r->error)) == PCD_LINE)
        if (count > 0 && !parse_point(r, words, count))
            return false;
    return line == PCD_END && (r->done == r->header.points || cut_short(r));
}

static uint64_t little_endian(const uint8_t *bytes, int size)
{
    uint64_t bits = 0;
    while (size-- > 0)
        bits = bits << 8 | bytes[size];
    return bits;
}

static double value_at(const uint8_t *bytes, const struct pcd_axis *axis)
{
    const union {
        uint64_t bits;
        double real;
    } wide = {little_endian(bytes, axis->size)};
    const union {
        uint32_t bits;
        float real;
    } narrow = {(uint32_t)wide.bits};
    if (axis->type == 'F')
        return axis->size == 8 ? wide.real : narrow.real;
    const bool negative = axis->type == 'I' && bytes[axis->size - 1] & 0x80;
    return negative ? -1 - (double)(~wide.bits & UINT64_MAX >> (64 - 8 * axis->size)) : (double)wide.bits;
}

static bool read_binary(struct reading *r)
{
    const struct pcd_axis *axes = r->header.axes;
    while (r->done < r->header.points) {
        uint8_t bytes[PCD_MAX_POINT_BYTES];
        if (fread(bytes, (size_t)r->header.point_bytes, 1, r->text.file) != 1)
            return cut_short(r);
        double p[3];
        for (int i = 0; i < 3; i++)
            p[i] = value_at(bytes + axes[i].byte, &axes[i]);
        if (!give(r, p))
            return false;
    }
    return true;
}

/* Takes memory only as the bytes arrive, whatever size the file claims. Returns NULL on failure. */
static uint8_t *read_block(const struct reading *r, size_t size)
{
    uint8_t *block = NULL;
    for (size_t have = 0; have < size;) {
        const size_t more = size - have < have + READ_STEP_BYTES ? size - have : have + READ_STEP_BYTES;
        uint8_t *grown = realloc(block, have + more);
        block = grown ? grown : block;
        if (!(grown ? fread(block + have, more, 1, r->text.file) == 1 || cut_short(r)
                    : out_of_memory(r->error))) {
            free(block);
            return NULL;
        }
        have += more;
    }
    return block;
}

/* The unpacked block holds each field for all points before the next field. */
static bool give_columns(struct reading *r, const uint8_t *block)
{
    const struct pcd_axis *axes = r->header.axes;
    while (r->done < r->header.points) {
        double p[3];
        for (int i = 0; i < 3; i++)
            p[i] =
                value_at(block + r->header.points * (uint64_t)axes[i].byte + r->done * (uint64_t)axes[i].size,
                         &axes[i]);
        if (!give(r, p))
            return false;
    }
    return true;
}

static bool read_compressed(struct reading *r)
{
    const char *name = r->text.name;
    uint8_t sizes[8];
    if (fread(sizes, sizeof sizes, 1, r->text.file) != 1)
        return cut_short(r);
    const uint64_t packed_size = little_endian(sizes, 4), size = little_endian(sizes + 4, 4);
    if (size > PCD_MAX_UNPACKED_BYTES)
        return error_set(r->error, "%s: a compressed cloud may unpack to 2 GiB at most; save it as binary",
                         name);
    if (size % (uint64_t)r->header.point_bytes ||
        size / (uint64_t)r->header.point_bytes != r->header.points || size == 0 ||
        size > packed_size * LZF_MOST_RATIO)
        return error_set(r->error, "%s: the cloud is damaged: its compressed sizes contradict its header",
                         name);
    uint8_t *packed = read_block(r, packed_size);
    if (!packed)
        return false;
    uint8_t *block = malloc(size);
    const bool unpacked =
        block && lzf_decompress(packed, (unsigned)packed_size, block, (unsigned)size) == size;
    free(packed);
    const bool ok = unpacked ? give_columns(r, block)
                    : block  ? error_set(r->error, "%s: the cloud is damaged: it does not decompress", name)
                             : out_of_memory(r->error);
    free(block);
    return ok;
}

bool pcd_read(FILE *file, const char *name, struct pcd_visitor visitor, struct pillion_error *error)
{
    struct reading r = {.text = {.file = file, .name = name}, .visitor = visitor, .error = error};
    if (!pcd_header_read(&r.text, &r.header, error))
        return false;
    if (r.header.points == 0)
        return error_set(error, "%s: the cloud has no points", name);
    const bool ok = r.header.encoding == PCD_ASCII    ? read_ascii(&r)
                    : r.header.encoding == PCD_BINARY ? read_binary(&r)
                                                      : read_compressed(&r);
    progress_clear();
    return ok;
}
