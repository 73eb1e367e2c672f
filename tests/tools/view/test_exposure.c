#include "base/units.h"
#include "support/unit.h"
#include "tools/pillion/view/exposure.h"

static void only_loopback_counts_as_loopback(void **state)
{
    (void)state;
    assert_int_equal(exposure_of("127.0.0.1"), EXPOSURE_LOOPBACK);
    assert_int_equal(exposure_of("127.8.0.2"), EXPOSURE_LOOPBACK);
    assert_int_equal(exposure_of("::1"), EXPOSURE_LOOPBACK);
    assert_int_equal(exposure_of("0.0.0.0"), EXPOSURE_NETWORK);
    assert_int_equal(exposure_of("::"), EXPOSURE_NETWORK);
    assert_int_equal(exposure_of("192.0.2.127"), EXPOSURE_NETWORK);
    assert_int_equal(exposure_of("127.0.0.1.example"), EXPOSURE_NOT_AN_ADDRESS);
    assert_int_equal(exposure_of(""), EXPOSURE_NOT_AN_ADDRESS);
}

static void a_host_is_a_number_or_a_name_of_this_computer(void **state)
{
    (void)state;
    const char *const allowed[] = {"127.0.0.1:5580", "LocalHost", "localhost:1", "[::1]",
                                   "[::1]:80",       "192.0.2.1", "bike:5580",   "Bike.local"};
    const char *const refused[] = {NULL,
                                   "",
                                   "[",
                                   "[]",
                                   ":",
                                   "example.org",
                                   "127.0.0.1.example:5580",
                                   "localhost.example",
                                   "bike.example",
                                   "bikes",
                                   "localhost:1@example.org"};
    for (int i = 0; i < COUNT_OF(allowed); i++)
        assert_true(exposure_allows_host(allowed[i], "bike"));
    for (int i = 0; i < COUNT_OF(refused); i++)
        assert_false(exposure_allows_host(refused[i], "bike"));
    assert_false(exposure_allows_host("bike", NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_loopback_counts_as_loopback),
        cmocka_unit_test(a_host_is_a_number_or_a_name_of_this_computer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
