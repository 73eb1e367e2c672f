#include <fcntl.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "storage/pcap_record.h"
#include "storage/run_marks.h"
#include "storage/run_room.h"
#include "storage/safe_file.h"
#include "support/unit.h"

#define MB INT64_C(1000000)
#define PLENTY (1000000 * MB)

static char dir[64];
static int removals;

static int make_dir(void **state)
{
    (void)state;
    snprintf(dir, sizeof dir, "/tmp/pillion-runs-XXXXXX");
    removals = 0;
    return mkdtemp(dir) ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

static int remove_dir(void **state)
{
    (void)state;
    return nftw(dir, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

/* A hole, but for the header of a capture of this number. */
static void put_file(int run, const char *name, int number, int64_t megabytes)
{
    char path[PATH_MAX];
    assert_true(make_folders(run_path(&(struct run){dir, run}, "", path), 0700, NULL));
    const int fd = open(run_path(&(struct run){dir, run}, name, path), O_WRONLY | O_CREAT, 0600);
    uint8_t header[PCAP_FILE_HEADER_BYTES];
    pcap_record_file_header(number, header);
    assert_true(write(fd, header, sizeof header) > 0 && ftruncate(fd, megabytes * MB) == 0);
    close(fd);
}

static void put_captures(int run, int first, int last, int64_t megabytes)
{
    for (int number = first; number <= last; number++) {
        char name[32];
        snprintf(name, sizeof name, "%06d.pcap", number);
        put_file(run, name, number, megabytes);
    }
}

static bool exists(const char *name)
{
    char path[PATH_MAX];
    return access(path_in(dir, name, path), F_OK) == 0;
}

static void count_removal(const char *path, int64_t bytes, bool for_the_disk)
{
    (void)path, (void)bytes, (void)for_the_disk;
    removals++;
}

static int64_t make_room(int run, int capture, int64_t cap_mb, int64_t free_bytes)
{
    const struct room_request request = {.run = {dir, run},
                                         .capture = capture,
                                         .cap_bytes = cap_mb * MB,
                                         .file_bytes = 128 * MB,
                                         .free_bytes = free_bytes,
                                         .removed = count_removal};
    return run_make_room(&request, NULL);
}

static void a_start_with_a_full_cap_removes_one_file(void **state)
{
    (void)state;
    put_captures(1, 1, 125, 128);
    assert_int_equal(make_room(2, 1, 16000, PLENTY), 128 * MB);
    assert_int_equal(removals, 1);
    assert_true(!exists("run-000001/000001.pcap") && exists("run-000001/000002.pcap"));
}

static void a_small_disk_counts_as_the_cap_does(void **state)
{
    (void)state;
    put_captures(1, 1, 8, 10);
    /* Of the 80 MB that there are, 10 stay free, and a file may take a quarter of the rest. */
    assert_int_equal(make_room(2, 1, 16000, 0), 17500000);
    assert_int_equal(removals, 3);
}

static void nothing_goes_if_that_would_not_be_enough(void **state)
{
    (void)state;
    put_captures(1, 1, 2, 1);
    put_captures(2, 1, 13, 1);
    put_file(2, RUN_KEEP, 0, 0);
    assert_int_equal(make_room(3, 1, 16, PLENTY), 0);
    assert_int_equal(removals, 0);
}

static void only_the_recorders_own_files_go(void **state)
{
    (void)state;
    put_captures(1, 9999, 10001, 9);
    put_file(1, "20260612.pcap", 9999, 9);
    put_file(1, "010226.pcap", 9999, 9);
    put_captures(20260612, 1, 1, 9);
    assert_int_equal(make_room(2, 1, 4, PLENTY), MB);
    assert_int_equal(removals, 3);
    assert_true(exists("run-000001/20260612.pcap") && exists("run-000001/010226.pcap"));
}

static void a_run_that_is_being_recorded_stays(void **state)
{
    (void)state;
    struct run other;
    const int fd = run_create(&other, dir, NULL);
    put_captures(other.number, 1, 2, 4);
    put_captures(2, 1, 2, 4);
    assert_int_equal(make_room(2, 3, 16, PLENTY), 4 * MB);
    assert_true(exists("run-000001/000001.pcap") && !exists("run-000002/000001.pcap"));
    close(fd);
    assert_int_equal(make_room(2, 3, 8, PLENTY), 2 * MB);
    assert_true(!exists("run-000001") && exists("run-000002/000002.pcap"));
}

/* A ride of files of 1 MB and 10 s, as the recorder makes it, with a warning in some of them. */
static void ride(int number, int files, int64_t cap_mb, int first_warned, int warned_every)
{
    static struct run_marker marker;
    marker = (struct run_marker){0};
    const int64_t cap_bytes = cap_mb * MB + MB / 10; /* the marks count too */
    for (int capture = 1; capture <= files; capture++) {
        put_captures(number, capture, capture, 1);
        const bool warning = capture >= first_warned && (capture - first_warned) % warned_every == 0;
        const struct room_request request = {{dir, number}, capture, cap_bytes, MB, PLENTY, count_removal};
        run_marker_update(&marker, &request.run, capture, false, 10 * NS_PER_S * capture);
        assert_int_equal(run_make_room(&request, NULL), MB);
        run_marker_update(&marker, &request.run, capture, warning, 10 * NS_PER_S * capture + 7 * NS_PER_S);
    }
}

static void assert_left(int run, const char *expected)
{
    char path[PATH_MAX], found[256] = "";
    const struct numbers left = run_captures_in(run_path(&(struct run){dir, run}, "", path));
    for (int i = 0; i < left.count; i++)
        snprintf(found + strlen(found), sizeof found - strlen(found), "%s%d", i ? " " : "", left.values[i]);
    free(left.values);
    assert_string_equal(found, expected);
}

static void the_stretch_around_a_warning_outlasts_later_rides(void **state)
{
    (void)state;
    ride(1, 20, 20, 10, 100);
    ride(2, 40, 20, 100, 100);
    assert_left(1, "8 9 10 11 12");
    assert_left(2, "26 27 28 29 30 31 32 33 34 35 36 37 38 39 40");
}

static void warnings_get_a_quarter_and_the_newest_come_first(void **state)
{
    (void)state;
    ride(1, 36, 28, 10, 10);
    ride(2, 40, 28, 100, 100);
    assert_left(1, "19 20 28 29 30 31 32");
}

static void a_warning_never_costs_the_end_of_the_last_ride(void **state)
{
    (void)state;
    put_captures(1, 1, 3, 4);
    put_captures(1, 4, 4, 1);
    run_marker_update(&(struct run_marker){0}, &(struct run){dir, 1}, 1, true, NS_PER_S);
    make_room(2, 1, 16, PLENTY);
    assert_left(1, "2 3 4");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_start_with_a_full_cap_removes_one_file, make_dir, remove_dir),
        cmocka_unit_test_setup_teardown(a_small_disk_counts_as_the_cap_does, make_dir, remove_dir),
        cmocka_unit_test_setup_teardown(nothing_goes_if_that_would_not_be_enough, make_dir, remove_dir),
        cmocka_unit_test_setup_teardown(only_the_recorders_own_files_go, make_dir, remove_dir),
        cmocka_unit_test_setup_teardown(a_run_that_is_being_recorded_stays, make_dir, remove_dir),
        cmocka_unit_test_setup_teardown(the_stretch_around_a_warning_outlasts_later_rides, make_dir,
                                        remove_dir),
        cmocka_unit_test_setup_teardown(warnings_get_a_quarter_and_the_newest_come_first, make_dir,
                                        remove_dir),
        cmocka_unit_test_setup_teardown(a_warning_never_costs_the_end_of_the_last_ride, make_dir, remove_dir),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
