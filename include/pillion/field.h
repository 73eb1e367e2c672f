/* field.h: any field of a report by its name in docs/feed.md. Both libraries have these calls.
 *
 * This is how a program gets the fields that the structs of report.h lack. Start from pillion_update's json,
 * or from pillion_json. A value is a place in that text, and lasts as long as it does. NULL stands for a
 * value that is absent or null, and every call takes it. Nothing is allocated. */
#ifndef PILLION_FIELD_H
#define PILLION_FIELD_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A member of an object. Dots lead further in, as in "status.available.front". */
const char *pillion_field(const char *object, const char *path);

/* An element of a list, from 0. Tracks and alerts are in the order that they have in the struct. */
const char *pillion_element(const char *list, int index);

/* NaN for anything but a number. */
double pillion_number(const char *value);

/* Whether the value is this word, such as "left", or "true" for a boolean. */
bool pillion_is(const char *value, const char *word);

#ifdef __cplusplus
}
#endif

#endif
