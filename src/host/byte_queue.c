#include "host/byte_queue.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Where `size` bytes from `position` lie in the queue, which may be on both sides of its end. */
static void locate(const struct byte_queue *queue, uint64_t position, size_t size, struct iovec places[2])
{
    const size_t start = (position - queue->origin) % queue->capacity;
    const size_t first = size < queue->capacity - start ? size : queue->capacity - start;
    places[0] = (struct iovec){queue->bytes + start, first};
    places[1] = (struct iovec){queue->bytes, size - first};
}

bool byte_queue_add(struct byte_queue *queue, const struct iovec *parts, int count)
{
    uint64_t end = queue->added;
    /* Starting over whenever it is empty leaves most of the room untouched, and so out of memory. */
    if (end == queue->written)
        queue->origin = end;
    for (int i = 0; i < count; end += parts[i++].iov_len) {
        if (end + parts[i].iov_len - queue->written > queue->capacity)
            return false;
        struct iovec places[2];
        locate(queue, end, parts[i].iov_len, places);
        memcpy(places[0].iov_base, parts[i].iov_base, places[0].iov_len);
        memcpy(places[1].iov_base, (const uint8_t *)parts[i].iov_base + places[0].iov_len, places[1].iov_len);
    }
    queue->added = end;
    return true;
}

size_t byte_queue_size(const struct byte_queue *queue)
{
    return queue->added - queue->written;
}

bool byte_queue_write(struct byte_queue *queue, size_t size, int fd)
{
    for (size_t done = 0; done < size;) {
        struct iovec places[2];
        locate(queue, queue->written + done, size - done, places);
        const ssize_t count = writev(fd, places, 2);
        if (count <= 0) {
            const int cause = errno;
            if (ftruncate(fd, lseek(fd, -(off_t)done, SEEK_CUR)) == 0)
                errno = cause;
            return false;
        }
        done += count;
    }
    queue->written += size;
    return true;
}
