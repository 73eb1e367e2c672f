#include "host/news.h"

#include "host/log.h"

void news_tell(struct news *news, const char *subject, const char *text)
{
    uint32_t hash = 1;
    for (const char *at = text; *at; at++)
        hash = hash * 31 + (uint8_t)*at;
    for (int i = 0; i < NEWS_REMEMBERED; i++)
        if (news->told[i] == hash)
            return;
    news->told[news->count++ % NEWS_REMEMBERED] = hash;
    log_line("%s: %s", subject, text);
}
