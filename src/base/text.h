/* text.h: the one place where bytes from outside become text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define TEXT_REPLACEMENT "\xEF\xBF\xBD" /* U+FFFD */

struct text {
    char *utf8;  /* well formed and terminated, for the caller to free; NULL when out of memory */
    size_t size; /* counts any NUL within */
    bool lossy;  /* TEXT_REPLACEMENT stands for bytes that were no character */
};

/* The bytes are UTF-8, or UTF-16 behind its byte-order mark. The mark is dropped. */
struct text text_decode(const void *bytes, size_t size);
