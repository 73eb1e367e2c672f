/* findings.h: what the facts mean, and what the installer should do. docs/install.md lists the codes. */
#pragma once

#include "tools/pillion/wiring/facts.h"

enum severity { FINDING_GOOD, FINDING_NOTE, FINDING_PROBLEM };
enum { MAX_FINDINGS = 48 + PILLION_FAULT_COUNT };

struct findings {
    int count;
    struct finding {
        enum severity severity;
        const char *code;
        char text[sizeof(struct pillion_error)];
    } list[MAX_FINDINGS];
};

void findings_judge(struct findings *findings, const struct facts *facts, const struct config *config);

/* For the files of this folder. */
void findings_add(struct findings *findings, enum severity severity, const char *code, const char *format,
                  ...) __attribute__((format(printf, 4, 5)));
void findings_judge_bus(struct findings *findings, const struct facts *facts, const struct can_settings *can);
void findings_judge_can_link(struct findings *findings, const struct can_link *link,
                             const struct can_settings *can);
