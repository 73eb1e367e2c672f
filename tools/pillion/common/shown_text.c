#include "tools/pillion/common/shown_text.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum { DELETE = 0x7F, LATIN_LEAD = 0xC2, AFTER_C1 = 0xA0 };

void print_shown(FILE *out, const char *bytes)
{
    const struct text text = text_decode(bytes, strlen(bytes));
    for (const unsigned char *at = (const unsigned char *)text.utf8; at && *at; at++) {
        if (*at == LATIN_LEAD && at[1] < AFTER_C1)
            fprintf(out, "\\x%02X", *++at);
        else if (*at < ' ' || *at == DELETE)
            fprintf(out, "\\x%02X", *at);
        else
            fputc(*at, out);
    }
    free(text.utf8);
}
