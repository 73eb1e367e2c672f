#include "tools/pillion/events/listing.h"

#include "report/names.h"
#include "tools/pillion/common/shown_text.h"

#define KMH_PER_MPS 3.6
#define REPORT_S 0.1 /* for which an event's last report stands */

static const char *name_of(const struct event *event)
{
    if (event->type == EVENT_UNAVAILABLE)
        return "unavailable";
    return report_word(event->type == EVENT_ALERT ? report_alert_names : report_fault_names, event->code);
}

static const char *rank_of(const struct event *event)
{
    return event->type != EVENT_ALERT ? "fault" : event->level >= 2 ? "WARNING" : "alert";
}

static double duration_s(const struct event *event)
{
    return seconds(event->until_ns - event->t_ns) + REPORT_S;
}

static double if_any(float value)
{
    return value < 0 ? NAN : value;
}

static enum row_format format_of(const struct listing *listing)
{
    return listing->form == LIST_CSV ? ROW_CSV : ROW_JSON;
}

static void add_subject(struct row *row, const struct event *event)
{
    const bool alert = event->type == EVENT_ALERT;
    row_text(row, "kind", alert ? name_of(event) : NULL);
    row_real(row, "level", alert ? (double)event->level : NAN, 0);
    row_text(row, "fault", alert ? NULL : name_of(event));
}

static struct row event_row(const char *run, const struct ride_event *listed, int64_t start_ns)
{
    const struct event *event = &listed->event;
    const bool alert = event->type == EVENT_ALERT;
    const bool paired = listed->change >= MOVED && listed->change <= LOWERED;
    struct row row = {0};
    row_text(&row, "run", run);
    row_time(&row, "t", event->t_ns);
    row_time(&row, "until", event->until_ns);
    row_real(&row, "at_s", seconds(event->t_ns - start_ns), 3);
    add_subject(&row, event);
    row_real(&row, "track", alert ? (double)event->track : NAN, 0);
    row_text(&row, "side", alert && event->side != PILLION_NO_SIDE ? report_side_names[event->side] : NULL);
    row_real(&row, "peak_s", alert ? seconds(event->peak_ns - start_ns) : NAN, 3);
    row_real(&row, "speed", alert ? event->speed : NAN, 2);
    row_real(&row, "gap", alert ? event->gap : NAN, 2);
    row_real(&row, "ttc", alert ? if_any(event->ttc) : NAN, 2);
    row_bool(&row, "recorded", listed->recorded);
    row_text(&row, "change", change_names[listed->change]);
    row_real(&row, "moved_s", paired ? seconds(listed->moved_ns) : NAN, 3);
    return row;
}

static void print_figure(FILE *out, int width, int decimals, double value)
{
    if (isnan(value))
        fprintf(out, "%*s", width, "-");
    else
        fprintf(out, "%*.*f", width, decimals, value);
}

static void print_alert(FILE *out, const struct event *event, int64_t start_ns)
{
    fprintf(out, "%-11s %-5s %6u %8.1f %5.0f %6.1f", name_of(event), report_side_names[event->side],
            (unsigned)event->track, seconds(event->peak_ns - start_ns), KMH_PER_MPS * event->speed,
            event->gap);
    print_figure(out, 6, 1, if_any(event->ttc));
}

static void print_event(FILE *out, const struct ride_event *listed, int64_t start_ns)
{
    const struct event *event = &listed->event;
    fprintf(out, "%8.1f %7.1f  %-8s", seconds(event->t_ns - start_ns), duration_s(event), rank_of(event));
    if (event->type == EVENT_ALERT)
        print_alert(out, event, start_ns);
    else
        fputs(name_of(event), out);
    if (listed->change == MOVED)
        fprintf(out, "  %.1f s %s", fabs(seconds(listed->moved_ns)),
                listed->moved_ns > 0 ? "later" : "earlier");
    else if (listed->change > MOVED)
        fprintf(out, "  %s", change_names[listed->change]);
    fputs(listed->recorded ? "\n" : "  (packets gone)\n", out);
}

static bool is_listed(const struct listing *listing, const struct ride_event *listed)
{
    if (listing->only_totals || listing->only_changes)
        return !listing->only_totals && listed->change > SAME;
    if (listed->change == LOST) /* a program that counts a replay's alerts must not meet it unasked */
        return listing->form == LIST_TABLE;
    return listed->event.type != EVENT_UNAVAILABLE || listing->unavailable;
}

static void count(struct listing *listing, const struct ride_event *listed)
{
    const struct event *event = &listed->event;
    listing->changes[listed->change]++;
    if (listed->change == LOST)
        return;
    struct total *total = &listing->totals[event->type][event->code][min_int(event->level, 2)];
    total->count++;
    total->duration_s += duration_s(event);
}

static void print_ridden(FILE *out, struct ridden ridden)
{
    const long whole_s = lround(ridden.s);
    fprintf(out, "%.2f km in %ld:%02ld:%02ld\n", ridden.m / 1000, whole_s / 3600, whole_s / 60 % 60,
            whole_s % 60);
}

void listing_add(struct listing *listing, const char *run, const char *source,
                 const struct ride_events *events)
{
    FILE *out = listing->out;
    const bool table = listing->form == LIST_TABLE && !listing->only_totals;
    listing->rides++;
    listing->ridden.m += events->ridden.m;
    listing->ridden.s += events->ridden.s;
    if (table) {
        print_shown(out, run);
        fprintf(out, ", %s: ", source);
        print_ridden(out, events->ridden);
    }
    const struct ride_event *all = events->list.items;
    for (int i = 0, shown = 0; i < events->list.count; i++) {
        count(listing, &all[i]);
        if (!is_listed(listing, &all[i]))
            continue;
        if (table && shown++ == 0)
            fputs("   at, s  for, s  what                side   track  peak, s  km/h gap, m ttc, s\n", out);
        if (table) {
            print_event(out, &all[i], events->start_ns);
        } else {
            const struct row row = event_row(run, &all[i], events->start_ns);
            row_write(out, format_of(listing), &row);
        }
    }
    fputs(table ? "\n" : "", out);
}

static double rate(int count, double amount)
{
    return amount > 0 ? count / amount : NAN;
}

/* One line of the totals. */
struct sum {
    struct event subject;
    bool every_kind;
    struct total total;
};

static struct row sum_row(const struct listing *listing, const struct sum *sum)
{
    const double km = listing->ridden.m / 1000, hours = listing->ridden.s / 3600;
    struct row row = {0};
    add_subject(&row, &sum->subject);
    if (sum->every_kind)
        row.cells[0].text = "all";
    row_real(&row, "count", sum->total.count, 0);
    row_real(&row, "duration_s", sum->total.duration_s, 1);
    row_real(&row, "per_km", rate(sum->total.count, km), 4);
    row_real(&row, "per_hour", rate(sum->total.count, hours), 4);
    row_real(&row, "km", km, 4);
    row_real(&row, "hours", hours, 6);
    return row;
}

static void write_sum(const struct listing *listing, const struct sum *sum)
{
    FILE *out = listing->out;
    if (listing->form != LIST_TABLE) {
        const struct row row = sum_row(listing, sum);
        row_write(out, format_of(listing), &row);
        return;
    }
    fprintf(out, "%-8s%-24s%7d%9.1f", rank_of(&sum->subject),
            sum->every_kind ? "all" : name_of(&sum->subject), sum->total.count, sum->total.duration_s);
    print_figure(out, 9, 2, rate(sum->total.count, listing->ridden.m / 1000));
    print_figure(out, 10, 1, rate(sum->total.count, listing->ridden.s / 3600));
    fputc('\n', out);
}

static void write_sums(const struct listing *listing, enum event_type type, int level)
{
    struct sum all = {.subject = {.type = type, .level = level}, .every_kind = true};
    for (int code = 0; code <= UINT8_MAX; code++) {
        const struct sum sum = {.subject = {.type = type, .code = code, .level = level},
                                .total = listing->totals[type][code][level]};
        if (sum.total.count > 0)
            write_sum(listing, &sum);
        all.total.count += sum.total.count;
        all.total.duration_s += sum.total.duration_s;
    }
    if (type == EVENT_ALERT)
        write_sum(listing, &all);
}

static void print_changes(FILE *out, const int changes[CHANGES])
{
    int compared = 0;
    for (int change = SAME; change < CHANGES; change++)
        compared += changes[change];
    for (int change = SAME; change < CHANGES && compared > 0; change++)
        fprintf(out, "%s%d %s%s", change == SAME ? "alerts compared: " : ", ", changes[change],
                change_names[change], change + 1 == CHANGES ? "\n" : "");
}

void listing_begin(struct listing *listing)
{
    const struct row row =
        listing->only_totals ? sum_row(listing, &(struct sum){0}) : event_row("", &(struct ride_event){0}, 0);
    row_write_header(listing->out, format_of(listing), &row);
}

void listing_end(struct listing *listing)
{
    FILE *out = listing->out;
    const bool table = listing->form == LIST_TABLE;
    if (listing->rides == 0)
        return;
    if (table) {
        fprintf(out, "Totals of %d %s: ", listing->rides, listing->rides == 1 ? "ride" : "rides");
        print_ridden(out, listing->ridden);
        fprintf(out, "%39s%9s%9s%10s\n", "count", "for, s", "per km", "per hour");
    }
    if (table || listing->only_totals) {
        write_sums(listing, EVENT_ALERT, 2);
        write_sums(listing, EVENT_ALERT, 1);
        write_sums(listing, EVENT_FAULT, 0);
        write_sums(listing, EVENT_UNAVAILABLE, 0);
    }
    print_changes(table ? out : stderr, listing->changes);
}
