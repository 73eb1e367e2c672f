#include "tools/pillion/wiring/wiring.h"

#include <jansson.h>
#include <stdlib.h>

#include "tools/pillion/common/json_text.h"
#include "tools/pillion/wiring/findings.h"

static const char *const severity_names[] = {"ok", "note", "problem"};

static void print_json(const struct findings *findings, const struct facts *facts, bool sound)
{
    json_t *list = json_array();
    for (const struct finding *f = findings->list; f < findings->list + findings->count; f++)
        json_array_append_new(list, json_pack("{s:s, s:s, s:o}", "level", severity_names[f->severity], "code",
                                              f->code, "text", json_text(f->text)));
    json_t *result = json_pack("{s:b, s:s, s:o}", "ok", sound, "source",
                               facts->from_feed ? "feed" : "sensors", "findings", list);
    json_dumpf(result, stdout, JSON_INDENT(2));
    putchar('\n');
    json_decref(result);
}

int wiring_check(const struct command *command, const struct config *config, double watch_s, bool json)
{
    struct facts facts;
    if (!facts_gather(&facts, config, watch_s))
        return command_failed(command, &(struct pillion_error){"out of memory"});
    struct findings findings;
    findings_judge(&findings, &facts, config);

    bool sound = true;
    for (const struct finding *f = findings.list; f < findings.list + findings.count; f++) {
        sound = sound && f->severity != FINDING_PROBLEM;
        if (!json)
            printf("%-8s%-19s%s\n", severity_names[f->severity], f->code, f->text);
    }
    if (json)
        print_json(&findings, &facts, sound);
    return sound ? EXIT_SUCCESS : EXIT_FAILURE;
}
