#include "report/journal.h"

#include <string.h>

#include "base/units.h"
#include "report/digits.h"
#include "report/json.h"

/* Without a change, lines come this often, which is all that a power cut can cost. */
#define QUIET_PERIOD_NS (10 * NS_PER_S)
#define ALERT_PERIOD_NS NS_PER_S
#define LONGEST_STEP_NS (300 * NS_PER_MS) /* more between two reports is a gap, and not riding */

static bool has_changed(const struct journal *journal, const struct report *report, int capture)
{
    if (report->status.valid != journal->last.valid || report->status.faults != journal->last.faults ||
        report->alert_count != journal->last.alert_count || capture != journal->last.capture)
        return true;
    for (int i = 0; i < report->alert_count; i++) {
        const struct report_alert *now = &report->alerts[i], *before = &journal->last.alerts[i];
        if (now->kind != before->kind || now->side != before->side || now->level != before->level ||
            now->track != before->track)
            return true;
    }
    return false;
}

static int64_t period_ns(const struct report *report)
{
    if (report_warns(report))
        return 0;
    return report->alert_count > 0 ? ALERT_PERIOD_NS : QUIET_PERIOD_NS;
}

void ridden_add(struct ridden *ridden, const struct report *report)
{
    const int64_t step_ns = report->t_ns - ridden->t_ns;
    if (report->status.valid && step_ns > 0 && step_ns <= LONGEST_STEP_NS) {
        ridden->s += seconds(step_ns);
        ridden->m += fabs(report->ego.speed) * seconds(step_ns);
    }
    ridden->t_ns = report->t_ns;
}

static void remember(struct journal *journal, const struct report *report, int capture)
{
    ridden_add(&journal->ridden, report);
    journal->last.valid = report->status.valid;
    journal->last.faults = report->status.faults;
    journal->last.capture = capture;
    journal->last.alert_count = report->alert_count;
    memcpy(journal->last.alerts, report->alerts, report->alert_count * sizeof *report->alerts);
}

static void hold_line(struct journal *journal, const struct report *report, int capture)
{
    char *at = digits_scaled(stpcpy(journal->held, "{\"t\":"), report->t_ns / NS_PER_US, 6);
    at = digits_unsigned(stpcpy(at, ",\"seq\":"), report->seq);
    at = digits_scaled(stpcpy(at, ",\"capture\":"), capture, 0);
    at = digits_real(stpcpy(at, ",\"ridden_m\":"), journal->ridden.m, 1);
    at = digits_real(stpcpy(at, ",\"ridden_s\":"), journal->ridden.s, 1);
    at = digits_real(stpcpy(at, ",\"speed\":"), report->ego.speed, 2);
    at = stpcpy(report_json_shown(report, at), "}\n");
    journal->held_size = (size_t)(at - journal->held);
}

size_t journal_end(struct journal *journal, char out[JOURNAL_LINE_SIZE])
{
    const size_t size = journal->held_size;
    memcpy(out, journal->held, size);
    journal->held_size = 0;
    return size;
}

size_t journal_add(struct journal *journal, const struct report *report, int capture,
                   char out[2 * JOURNAL_LINE_SIZE])
{
    const bool changed = has_changed(journal, report, capture);
    const size_t size = changed ? journal_end(journal, out) : 0;
    remember(journal, report, capture);
    hold_line(journal, report, capture);
    if (!changed && report->t_ns - journal->written_ns < period_ns(report))
        return 0;
    journal->written_ns = report->t_ns;
    return size + journal_end(journal, out + size);
}

bool report_warns(const struct report *report)
{
    for (int i = 0; i < report->alert_count; i++)
        if (report->alerts[i].level >= 2)
            return true;
    return false;
}
