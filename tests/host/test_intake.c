#include "support/unit.h"

#include <arpa/inet.h>
#include <poll.h>
#include <unistd.h>

#include "config/config.h"
#include "host/intake.h"

static struct intake intake;
static struct config config;
static struct sockaddr_in address;
static int sender, received;
static struct datagram latest;

static int open_on_a_free_port(void **state)
{
    (void)state;
    config_defaults(&config);
    config.lidar.port = config.lidar.position_port = received = 0;
    socklen_t size = sizeof address;
    sender = socket(AF_INET, SOCK_DGRAM, 0);
    return !config_set(&config, "lidar.bind", "127.0.0.1", NULL) || !intake_open(&intake, &config, NULL) ||
           getsockname(intake.data.fd, (struct sockaddr *)&address, &size) != 0;
}

static int close_all(void **state)
{
    (void)state;
    intake_close(&intake);
    return close(sender);
}

static void send_packets(int count)
{
    static const uint8_t packet[1206];
    for (int i = 0; i < count; i++)
        assert_int_equal(
            sendto(sender, packet, sizeof packet, 0, (struct sockaddr *)&address, sizeof address),
            sizeof packet);
}

static void take(void *user, const struct datagram *datagram)
{
    (void)user;
    assert_true(received == 0 || datagram->arrival_ns >= latest.arrival_ns);
    latest = *datagram;
    received++;
}

static bool has_fault(enum pillion_fault fault)
{
    return fault_bits(&intake.faults, intake.awake_ns) >> fault & 1;
}

static void a_packet_keeps_the_time_at_which_it_came(void **state)
{
    (void)state;
    struct datagram datagrams[UDP_BATCH];
    bool kept = false;
    /* The kernel turns its stamping on a moment after it is asked to. */
    for (int attempt = 0; attempt < 50 && !kept; attempt++) {
        const int64_t before_ns = host_clock_ns(intake.clock);
        send_packets(1);
        const int64_t after_ns = host_clock_ns(intake.clock);
        poll(NULL, 0, 30);
        assert_int_equal(udp_receive(&intake.data, intake.clock, datagrams), 1);
        kept = datagrams[0].arrival_ns >= before_ns && datagrams[0].arrival_ns < after_ns + 10 * NS_PER_MS;
    }
    assert_true(kept);
    assert_int_equal(datagrams[0].source_ipv4, INADDR_LOOPBACK);
    assert_int_equal(datagrams[0].size, 1206);
}

static void what_waited_through_a_stall_is_dropped(void **state)
{
    (void)state;
    intake_now_ns(&intake);
    send_packets(40);
    poll(NULL, 0, 300);
    assert_true(intake_poll(&intake, 0, -1, take, NULL));
    assert_int_equal(received, 0);
    assert_true(has_fault(PILLION_FAULT_PROCESS_STALLED));
    for (int attempt = 0; attempt < 20 && received == 0; attempt++) {
        send_packets(3);
        intake_poll(&intake, INT64_MAX, -1, take, NULL);
    }
    assert_in_range(received, 1, 3);
}

static void the_kernels_drops_are_a_fault(void **state)
{
    (void)state;
    setsockopt(intake.data.fd, SOL_SOCKET, SO_RCVBUF, &(int){8192}, sizeof(int));
    send_packets(100);
    intake_poll(&intake, INT64_MAX, -1, take, NULL);
    send_packets(1); /* the count comes with the next packet that fits */
    intake_poll(&intake, INT64_MAX, -1, take, NULL);
    assert_in_range(intake.data.kernel_drops, 80, 99);
    assert_true(has_fault(PILLION_FAULT_UDP_DROPS));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_packet_keeps_the_time_at_which_it_came, open_on_a_free_port,
                                        close_all),
        cmocka_unit_test_setup_teardown(what_waited_through_a_stall_is_dropped, open_on_a_free_port,
                                        close_all),
        cmocka_unit_test_setup_teardown(the_kernels_drops_are_a_fault, open_on_a_free_port, close_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
