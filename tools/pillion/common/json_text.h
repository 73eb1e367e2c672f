/* json_text.h: a JSON string of any text, even a file's name that is not UTF-8. */
#pragma once

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

static inline json_t *json_text(const char *bytes)
{
    const struct text text = text_decode(bytes, strlen(bytes));
    json_t *string = json_string(text.utf8);
    free(text.utf8);
    return string;
}
