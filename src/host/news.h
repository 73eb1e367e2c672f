/* news.h: a device's troubles in the log, each once however long it lasts. */
#pragma once

#include <stdint.h>

enum { NEWS_REMEMBERED = 16 };

/* All zero has told nothing. */
struct news {
    uint32_t told[NEWS_REMEMBERED]; /* hashes; the oldest makes way */
    unsigned count;
};

/* Logs "subject: text", unless that text is remembered. */
void news_tell(struct news *news, const char *subject, const char *text);
