#include "sensors/can/dbc.h"

#include <stdio.h>
#include <string.h>

#include "config/nearest.h"

#define LOOSE_SIGNALS_ID UINT64_C(0xC0000000) /* of VECTOR__INDEPENDENT_SIG_MSG, which is never sent */
enum { MAX_ALIASES = 16, MAX_SUGGESTIONS = 20000 };

/* An SG_ line, with the BO_ above it. */
struct entry {
    uint64_t id; /* as written */
    struct dbc_span message, name, role, layout;
    int line;
};

struct walk {
    struct dbc_cursor cursor;
    bool in_message;
    struct entry entry;
};

/* A name as typed, and the short names that stand for it where it is a long one. */
struct name {
    struct dbc_span typed;
    int alias_count;
    struct alias {
        uint64_t id;
        struct dbc_span signal;
    } aliases[MAX_ALIASES];
};

static bool next_entry(struct walk *walk)
{
    struct entry *entry = &walk->entry;
    for (struct dbc_span rest; dbc_next_statement(&walk->cursor, &rest);) {
        if (dbc_take_keyword(&rest, "BO_")) {
            walk->in_message = dbc_take_whole(&rest, &entry->id) && dbc_take_word(&rest, &entry->message) &&
                               entry->id <= UINT32_MAX && entry->id != LOOSE_SIGNALS_ID &&
                               !dbc_same(entry->message, dbc_span_of("VECTOR__INDEPENDENT_SIG_MSG"));
        } else if (walk->in_message && dbc_take_keyword(&rest, "SG_") && dbc_take_word(&rest, &entry->name)) {
            dbc_take_word(&rest, &entry->role);
            entry->layout = rest;
            entry->line = walk->cursor.line;
            return true;
        }
    }
    return false;
}

/* BA_ "SystemSignalLongSymbol" SG_ 100 Short "Long"; a message's has BO_, and no short name. */
static void find_aliases(struct dbc dbc, const char *attribute, struct name *name)
{
    struct dbc_cursor cursor = {.next = dbc.text};
    for (struct dbc_span rest, word; name->alias_count < MAX_ALIASES && dbc_next_statement(&cursor, &rest);) {
        struct alias alias;
        if (!dbc_take_keyword(&rest, "BA_") || !dbc_take_string(&rest, &word) ||
            !dbc_same(word, dbc_span_of(attribute)) || !dbc_take_word(&rest, &word) ||
            !dbc_take_whole(&rest, &alias.id))
            continue;
        dbc_take_word(&rest, &alias.signal);
        if (dbc_take_string(&rest, &word) && dbc_same(word, name->typed))
            name->aliases[name->alias_count++] = alias;
    }
}

static bool is_named(const struct name *name, uint64_t id, struct dbc_span written)
{
    for (const struct alias *alias = name->aliases; alias < name->aliases + name->alias_count; alias++)
        if (alias->id == id && (alias->signal.at == alias->signal.end || dbc_same(alias->signal, written)))
            return true;
    return dbc_same(name->typed, written);
}

static bool refuse_unknown(struct dbc dbc, const char *wanted, struct pillion_error *error)
{
    char names[2][2 * DBC_SHOWN_SIZE], message[DBC_SHOWN_SIZE], signal[DBC_SHOWN_SIZE];
    struct nearest nearest = {.typed = wanted};
    struct walk walk = {.cursor.next = dbc.text};
    for (int i = 0; i < MAX_SUGGESTIONS && next_entry(&walk); i++) {
        char *name = names[nearest.best == names[0]];
        const bool dotted = strchr(wanted, '.');
        snprintf(name, sizeof names[0], "%s%s%s", dotted ? dbc_show(walk.entry.message, message) : "",
                 dotted ? "." : "", dbc_show(walk.entry.name, signal));
        nearest_offer(&nearest, name);
    }
    if (!nearest.best && strchr(dbc.text, '\r') && !strchr(dbc.text, '\n'))
        return error_set(error, "%s: its lines end in CR alone; save it with LF or CR LF", dbc.name);
    if (!nearest.best)
        return error_set(error, "%s: no signals (BO_ and SG_ lines); is this a DBC file?", dbc.name);
    return error_set(error, "%s: no signal %.100s; the nearest is %s", dbc.name, wanted, nearest.best);
}

static bool find_entry(struct dbc dbc, const char *wanted, struct entry *found, struct pillion_error *error)
{
    const char *dot = strchr(wanted, '.');
    struct name signal = {.typed = dbc_span_of(dot ? dot + 1 : wanted)}, message = {.typed = {wanted, dot}};
    find_aliases(dbc, "SystemSignalLongSymbol", &signal);
    if (dot)
        find_aliases(dbc, "SystemMessageLongSymbol", &message);
    found->line = 0;
    for (struct walk walk = {.cursor.next = dbc.text}; next_entry(&walk);) {
        const struct entry *entry = &walk.entry;
        if (!is_named(&signal, entry->id, entry->name) ||
            (dot && !is_named(&message, entry->id, entry->message)))
            continue;
        char first[DBC_SHOWN_SIZE], second[DBC_SHOWN_SIZE], name[DBC_SHOWN_SIZE];
        if (found->line)
            return error_set(error, "%s:%d: %s is in %s, and also in %s (line %d); %s", dbc.name, entry->line,
                             dbc_show(signal.typed, name), dbc_show(entry->message, second),
                             dbc_show(found->message, first), found->line,
                             dot ? "remove one from the file" : "name one as Message.Signal");
        *found = *entry;
    }
    return found->line || refuse_unknown(dbc, wanted, error);
}

/* : 23|16@0+ (0.01,0) [0|327] "kph" */
static bool read_layout(struct dbc dbc, const struct entry *entry, struct dbc_signal *out,
                        struct pillion_error *error)
{
    struct dbc_span rest = entry->layout, unit = dbc_span_of("");
    struct can_signal *signal = &out->signal;
    uint64_t start = 0, length = 0, order = 0;
    char name[DBC_SHOWN_SIZE];
    const bool placed = dbc_take_mark(&rest, ':') && dbc_take_whole(&rest, &start) &&
                        dbc_take_mark(&rest, '|') && dbc_take_whole(&rest, &length) &&
                        dbc_take_mark(&rest, '@') && dbc_take_whole(&rest, &order) && order <= 1;
    signal->number = dbc_take_mark(&rest, '-') ? CAN_SIGNED : CAN_UNSIGNED;
    if (!placed || (signal->number == CAN_UNSIGNED && !dbc_take_mark(&rest, '+')) ||
        !dbc_take_mark(&rest, '(') || !dbc_take_real(&rest, &signal->scale) || !dbc_take_mark(&rest, ',') ||
        !dbc_take_real(&rest, &signal->offset) || !dbc_take_mark(&rest, ')'))
        return error_set(
            error, "%s:%d: %s cannot be read; expected the form SG_ Name : 0|16@1+ (0.01,0) [0|655] \"km/h\"",
            dbc.name, entry->line, dbc_show(entry->name, name));
    const bool small = start < 8 * (uint64_t)BUS_MAX_DATA && length >= 1 && length <= 64;
    signal->bits = small ? (struct can_bits){(int)start, (int)length, order == 0} : (struct can_bits){0};
    if (!small || can_bits_bytes(signal->bits) > BUS_MAX_DATA)
        return error_set(error, "%s:%d: %s must have 1 to 64 bits, within a frame of %d bytes", dbc.name,
                         entry->line, dbc_show(entry->name, name), BUS_MAX_DATA);
    if (signal->scale == 0)
        return error_set(error, "%s:%d: %s has a factor of 0", dbc.name, entry->line,
                         dbc_show(entry->name, name));
    while (rest.at < rest.end && *rest.at != '"')
        rest.at++;
    dbc_take_string(&rest, &unit);
    dbc_show(unit, out->unit);
    return true;
}

/* The rest of the statement KEYWORD id name ... that is about this entry. */
static bool find_about(struct dbc dbc, const char *keyword, const struct entry *entry, struct dbc_span *rest)
{
    struct dbc_cursor cursor = {.next = dbc.text};
    uint64_t id = 0;
    for (struct dbc_span name; dbc_next_statement(&cursor, rest);)
        if (dbc_take_keyword(rest, keyword) && dbc_take_whole(rest, &id) && id == entry->id &&
            dbc_take_word(rest, &name) && dbc_same(name, entry->name))
            return true;
    return false;
}

static bool read_number_type(struct dbc dbc, const struct entry *entry, struct can_signal *signal,
                             struct pillion_error *error)
{
    struct dbc_span rest;
    uint64_t type = 0;
    if (!find_about(dbc, "SIG_VALTYPE_", entry, &rest))
        return true;
    dbc_take_mark(&rest, ':');
    if (dbc_take_whole(&rest, &type) && type == 0)
        return true;
    signal->number = type == 1 ? CAN_FLOAT32 : CAN_FLOAT64;
    char name[DBC_SHOWN_SIZE];
    return (type <= 2 && (uint64_t)signal->bits.length == 32 * type) ||
           error_set(error, "%s:%d: %s has %d bits, which do not suit its SIG_VALTYPE_", dbc.name,
                     entry->line, dbc_show(entry->name, name), signal->bits.length);
}

/* A role is M for a switch, which some files write as a bare m; m3 for a case; m3M for both. */
static bool has_case(struct dbc_span role, uint64_t *value)
{
    return dbc_take_mark(&role, 'm') && dbc_take_whole(&role, value);
}

static bool is_switch(struct dbc_span role)
{
    return dbc_same(role, dbc_span_of("m")) || (role.at < role.end && role.end[-1] == 'M');
}

/* SG_MUL_VAL_ 100 Signal Switch 3-3, 5-7; */
static bool read_cases(struct dbc_span rest, struct dbc_span *switch_name, struct can_signal *signal)
{
    signal->case_count = 0;
    if (!dbc_take_word(&rest, switch_name))
        return false;
    do {
        struct can_case range;
        if (signal->case_count == CAN_MAX_CASES || !dbc_take_whole(&rest, &range.from) ||
            !dbc_take_mark(&rest, '-') || !dbc_take_whole(&rest, &range.to))
            return false;
        signal->cases[signal->case_count++] = range;
    } while (dbc_take_mark(&rest, ','));
    return true;
}

static bool read_multiplexing(struct dbc dbc, const struct entry *entry, struct can_signal *signal,
                              struct pillion_error *error)
{
    char name[DBC_SHOWN_SIZE];
    uint64_t value = 0;
    if (!has_case(entry->role, &value))
        return true;
    signal->cases[signal->case_count++] = (struct can_case){value, value};
    struct dbc_span rest, switch_name;
    const bool named = find_about(dbc, "SG_MUL_VAL_", entry, &rest);
    if (named && !read_cases(rest, &switch_name, signal))
        return error_set(error, "%s: the SG_MUL_VAL_ of %s must name a switch and 1 to %d ranges", dbc.name,
                         dbc_show(entry->name, name), CAN_MAX_CASES);
    int switches = 0;
    struct entry found = {0};
    for (struct walk walk = {.cursor.next = dbc.text}; next_entry(&walk);)
        if (walk.entry.id == entry->id &&
            (named ? dbc_same(walk.entry.name, switch_name) : is_switch(walk.entry.role))) {
            found = walk.entry;
            switches++;
        }
    if (switches != 1 || has_case(found.role, &value))
        return error_set(
            error, "%s:%d: %s is multiplexed %s", dbc.name, entry->line, dbc_show(entry->name, name),
            switches ? "by nested switches, which are not supported" : "but its message has no switch (M)");
    struct dbc_signal layout;
    if (!read_layout(dbc, &found, &layout, error))
        return false;
    signal->multiplexor = layout.signal.bits;
    return true;
}

bool dbc_find(struct dbc dbc, const char *wanted, struct dbc_signal *found, struct pillion_error *error)
{
    struct entry entry = {0};
    if (!find_entry(dbc, wanted, &entry, error))
        return false;
    /* Many files leave the flag off an id that can only be an extended one. */
    const uint32_t id = (uint32_t)entry.id & BUS_ID_MASK;
    *found = (struct dbc_signal){.signal.id = id | (entry.id > BUS_LAST_STANDARD_ID ? BUS_ID_EXTENDED : 0),
                                 .line = entry.line};
    return read_layout(dbc, &entry, found, error) && read_number_type(dbc, &entry, &found->signal, error) &&
           read_multiplexing(dbc, &entry, &found->signal, error);
}
