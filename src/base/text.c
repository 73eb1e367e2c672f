#include "base/text.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct text text_decode(const void *bytes, size_t size)
{
    const bool utf16 = size >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0);
    const size_t mark = size >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    iconv_t decoder = iconv_open("UTF-8", utf16 ? "UTF-16" : "UTF-8");
    if ((intptr_t)decoder == -1)
        return (struct text){0};

    size_t left = size - mark, room = left * strlen(TEXT_REPLACEMENT);
    struct text text = {.utf8 = calloc(room + 1, 1)};
    char *in = (char *)bytes + mark, *out = text.utf8;
    while (out && left > 0 && iconv(decoder, &in, &left, &out, &room) == (size_t)-1) {
        out = stpcpy(out, TEXT_REPLACEMENT);
        room -= strlen(TEXT_REPLACEMENT);
        in++;
        left--;
        text.lossy = true;
    }
    iconv_close(decoder);
    text.size = (size_t)(out - text.utf8);
    return text;
}
