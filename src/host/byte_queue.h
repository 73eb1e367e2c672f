/* byte_queue.h: bytes on their way from one thread to a file, which another thread writes. Neither waits. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/uio.h>

struct byte_queue {
    uint8_t *bytes; /* borrowed */
    size_t capacity;
    _Atomic uint64_t added, written; /* bytes, ever; both always fall between items */
    uint64_t origin;                 /* the count at which `bytes` begins; it moves only while none wait */
};

/* Adds one item, which is given in parts. Returns false, and adds nothing, if it does not fit. */
bool byte_queue_add(struct byte_queue *queue, const struct iovec *parts, int count);

/* How much is waiting. */
size_t byte_queue_size(const struct byte_queue *queue);

/* Writes that much, as told by byte_queue_size, to the end of a file. On failure it is cut back to what it
 * was, the bytes stay in the queue, and errno tells why. */
bool byte_queue_write(struct byte_queue *queue, size_t size, int fd);
