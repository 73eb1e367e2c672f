/* settings_group.h: turns a group's rows into the struct that its stage is given.
 *
 * A row, X(type, group, name, default, low, high, help), gives the field config->group.name, the key
 * group.name, its default, its range and its line of help. Types are BOOL, INT, REAL and TEXT. */
#pragma once

#include <stdbool.h>

enum { CONFIG_TEXT_SIZE = 1024 };

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are the names of fields */
#define CONFIG_FIELD_BOOL(name) bool name;
#define CONFIG_FIELD_INT(name) int name;
#define CONFIG_FIELD_REAL(name) double name;
#define CONFIG_FIELD_TEXT(name) char name[CONFIG_TEXT_SIZE];
#define CONFIG_FIELD(type, group, name, fallback, low, high, help) CONFIG_FIELD_##type(name)
#define SETTINGS_STRUCT(group, rows) \
    struct group##_settings {        \
        rows(CONFIG_FIELD)           \
    }
/* NOLINTEND(bugprone-macro-parentheses) */
