/* counted_replay CAPTURE [KEY=VALUE ...]: replays through libpillion, and tells on standard error how often
 * memory was asked for while pillion_create ran, and how often while data was being given. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pillion/pillion.h"
#include "sensors/can/frame.h"
#include "storage/capture.h"

static struct pillion *pillion;
static unsigned long *counter; /* NULL while this program's own work is done */

static void count(void)
{
    if (counter)
        ++*counter;
}

/* NOLINTBEGIN(clang-diagnostic-reserved-identifier,readability-inconsistent-declaration-parameter-name): the
 * C library's */
#ifdef PILLION_SANITIZE
void __sanitizer_malloc_hook(const volatile void *block, size_t size);
void __sanitizer_malloc_hook(const volatile void *block, size_t size)
{
    (void)block, (void)size;
    count();
}
#else
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t number, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

void *malloc(size_t size)
{
    count();
    return __libc_malloc(size);
}

void *calloc(size_t number, size_t size)
{
    count();
    return __libc_calloc(number, size);
}

void *realloc(void *block, size_t size)
{
    count();
    return __libc_realloc(block, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
    count();
    return __libc_memalign(alignment, size);
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
    *block = aligned_alloc(alignment, size);
    return *block == NULL;
}
#endif
/* NOLINTEND(clang-diagnostic-reserved-identifier,readability-inconsistent-declaration-parameter-name) */

static void print(void *user, const struct pillion_report *report)
{
    (void)user;
    puts(pillion_json(pillion, report));
}

static bool set_all(struct pillion_settings *settings, char **words, struct pillion_error *error)
{
    for (; *words; words++) {
        const char *key = strsep(words, "=");
        if (!*words || !pillion_settings_set(settings, key, *words, error))
            return false;
    }
    return true;
}

int main(int argc, char **argv)
{
    static char output[BUFSIZ];
    setvbuf(stdout, output, _IOFBF, sizeof output);
    unsigned long at_start = 0, afterwards = 0;
    struct pillion_error error = {"usage: counted_replay CAPTURE [KEY=VALUE ...]"};
    struct pillion_settings *settings = pillion_settings_create();
    struct capture *capture = argc > 1 ? capture_open(argv[1], &error) : NULL;
    counter = &at_start;
    if (capture && set_all(settings, argv + 2, &error))
        pillion = pillion_create(settings, 0, print, NULL, &error);
    if (!pillion) {
        fprintf(stderr, "%s\n", error.text);
        return EXIT_FAILURE;
    }
    counter = NULL;
    for (struct datagram d; capture_next(capture, &d, &error) == READ_OK; counter = NULL) {
        counter = &afterwards;
        struct bus_frame frame;
        if (d.port == CORE_CAN_PORT && bus_frame_parse(d.bytes, d.size, &frame))
            pillion_can_frame(pillion, d.arrival_ns, frame.id, frame.data, frame.size);
        else if (d.port == CORE_IMU_PORT)
            pillion_imu_bytes(pillion, d.arrival_ns, d.bytes, d.size);
        else
            pillion_lidar_packet(pillion, d.arrival_ns, d.source_ipv4, d.bytes, d.size);
    }
    counter = &afterwards;
    pillion_finish(pillion);
    counter = NULL;
    fprintf(stderr, "%lu %lu\n", at_start, afterwards);
    pillion_destroy(pillion);
    pillion_settings_destroy(settings);
    capture_close(capture);
    return EXIT_SUCCESS;
}
