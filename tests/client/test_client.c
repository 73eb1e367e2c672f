/* The client against a publisher of the test's own. Where time matters, a loaded machine can only make a
 * report older, so the tests use a limit that is never reached or wait until it is. */
#include <string.h>
#include <unistd.h>
#include <zmq.h>

#include "pillion/client.h"
#include "report/json.h"
#include "support/unit.h"

enum { PATIENCE_MS = 60000 };

static void *context;
static void *publisher;
static struct pillion_client *client;

static double sent_s;

static void send_report(uint32_t run, uint64_t seq, double age_ms)
{
    static struct report report = {.status.valid = true, .alert_count = 1};
    static char text[sizeof "alerts " + REPORT_JSON_SIZE] = "alerts ";
    report.seq = seq;
    report_json(&report, REPORT_ALERTS, &(struct report_stamp){run, age_ms, sent_s},
                text + strlen("alerts "));
    assert_true(zmq_send(publisher, text, strlen(text), 0) > 0);
}

static int connect_client(void **state)
{
    (void)state;
    char text[256];
    size_t size = sizeof text;
    context = zmq_ctx_new();
    publisher = zmq_socket(context, ZMQ_XPUB);
    zmq_setsockopt(publisher, ZMQ_LINGER, &(int){0}, sizeof(int));
    zmq_setsockopt(publisher, ZMQ_RCVTIMEO, &(int){PATIENCE_MS}, sizeof(int));
    assert_int_equal(zmq_bind(publisher, "tcp://127.0.0.1:*"), 0);
    zmq_getsockopt(publisher, ZMQ_LAST_ENDPOINT, text, &size);
    client = pillion_client_open(text, PILLION_TOPIC_ALERTS, NULL);
    assert_non_null(client);
    pillion_client_set_stale_ms(client, PATIENCE_MS);
    assert_int_equal(zmq_recv(publisher, text, sizeof text, 0), strlen("\1alerts "));
    return 0;
}

static int disconnect(void **state)
{
    (void)state;
    pillion_client_close(client);
    zmq_close(publisher);
    return zmq_ctx_term(context);
}

static void assert_unavailable(const struct pillion_update *update)
{
    assert_true(update->stale);
    assert_false(update->fresh || update->report->status.valid || update->report->alert_count);
    assert_string_equal(update->json, "");
}

static const struct pillion_update *deliver(uint32_t run, uint64_t seq)
{
    send_report(run, seq, 1);
    const struct pillion_update *update = pillion_client_wait(client, PATIENCE_MS);
    assert_true(update->fresh && !update->stale && update->report->status.valid);
    assert_int_equal(update->report->seq, seq);
    return update;
}

static void silence_is_not_a_clear_road(void **state)
{
    (void)state;
    assert_unavailable(pillion_client_wait(client, 0));
    assert_non_null(strstr(deliver(0xAB, 1)->json, "\"run\":\"000000ab\""));
    const struct pillion_update *again = pillion_client_wait(client, 0);
    assert_true(!again->fresh && again->report->status.valid);

    pillion_client_set_stale_ms(client, 50);
    assert_unavailable(pillion_client_wait(client, -1));
}

static void gaps_and_restarts_are_told(void **state)
{
    (void)state;
    const struct pillion_update *update = deliver(1, 10);
    assert_false(update->restarted || update->skipped);
    assert_int_equal(deliver(1, 14)->skipped, 3);
    update = deliver(2, 20);
    assert_true(update->restarted && !update->skipped);
    assert_false(deliver(2, 21)->restarted);
}

static void await_message(bool (*arrived)(const struct pillion_update *))
{
    for (int tries = 0; !arrived(pillion_client_wait(client, 10)); tries++)
        assert_true(tries < PATIENCE_MS / 10);
}

static bool is_old(const struct pillion_update *update)
{
    return update->age_s > 100;
}

static void a_restart_is_not_lost_with_a_report_that_came_too_late(void **state)
{
    (void)state;
    deliver(1, 1);
    send_report(2, 5, 200e3);
    await_message(is_old);
    assert_unavailable(pillion_client_wait(client, 0));
    assert_true(deliver(2, 6)->restarted);
}

static void a_report_ages_while_nobody_looks(void **state)
{
    (void)state;
    pillion_client_set_stale_ms(client, 50);
    bool stale = false;
    for (int seq = 0; seq < 20 && !stale; seq++) { /* a slow delivery makes it younger, and we try again */
        send_report(1, (uint64_t)seq, 0);
        usleep(300000);
        stale = pillion_client_wait(client, 0)->stale;
    }
    assert_true(stale);
}

static void a_report_that_was_long_on_its_way_is_stale(void **state)
{
    (void)state;
    sent_s = 1000;
    deliver(1, 1);
    sent_s = 800;
    send_report(1, 2, 0);
    await_message(is_old);
    assert_unavailable(pillion_client_wait(client, 0));
    deliver(2, 1); /* another run has another clock */
}

static bool has_problem(const struct pillion_update *update)
{
    return update->problem != NULL;
}

static void rubbish_is_told_and_changes_nothing(void **state)
{
    (void)state;
    deliver(1, 1);
    zmq_send(publisher, "alerts {", strlen("alerts {"), 0);
    await_message(has_problem);
    assert_int_equal(pillion_client_wait(client, 0)->report->seq, 1);
    assert_null(deliver(1, 2)->problem);
}

static void a_wrong_endpoint_is_named(void **state)
{
    (void)state;
    struct pillion_error error;
    assert_null(pillion_client_open("127.0.0.1", PILLION_TOPIC_TRACKS, &error));
    assert_non_null(strstr(error.text, "'127.0.0.1': expected an address"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(silence_is_not_a_clear_road, connect_client, disconnect),
        cmocka_unit_test_setup_teardown(gaps_and_restarts_are_told, connect_client, disconnect),
        cmocka_unit_test_setup_teardown(a_restart_is_not_lost_with_a_report_that_came_too_late,
                                        connect_client, disconnect),
        cmocka_unit_test_setup_teardown(a_report_ages_while_nobody_looks, connect_client, disconnect),
        cmocka_unit_test_setup_teardown(rubbish_is_told_and_changes_nothing, connect_client, disconnect),
        cmocka_unit_test_setup_teardown(a_report_that_was_long_on_its_way_is_stale, connect_client,
                                        disconnect),
        cmocka_unit_test(a_wrong_endpoint_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
