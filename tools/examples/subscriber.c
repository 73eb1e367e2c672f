/* Prints what a rider's display would show. Build it with:
 *     cc subscriber.c $(pkg-config --cflags --libs pillion-client) */
#include <pillion/client.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    struct pillion_error error;
    struct pillion_client *client =
        pillion_client_open(argc > 1 ? argv[1] : NULL, PILLION_TOPIC_TRACKS, &error);
    if (!client) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    do {
        const struct pillion_update *update = pillion_client_wait(client, 300);
        const struct pillion_report *report = update->report;
        if (update->restarted)
            puts("restarted");
        if (!report->status.valid) { /* a stale feed is invalid too */
            puts("unavailable");
            continue;
        }
        printf("%.0f km/h, %d tracks", report->ego.speed * 3.6, report->track_count);
        const double headway_s = pillion_number(pillion_field(update->json, "lead.headway_s"));
        if (headway_s >= 0) /* NaN without a lead */
            printf(", following at %.1f s", headway_s);
        for (int i = 0; i < report->alert_count; i++)
            printf(", %s level %d", pillion_alert_name(report->alerts[i].kind), report->alerts[i].level);
        putchar('\n');
    } while (fflush(stdout) == 0);
    pillion_client_close(client);
    return 0;
}
