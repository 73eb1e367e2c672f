/* Against a folder laid out as Linux lays out /sys. */
#include "support/unit.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "host/imu_port.h"
#include "host/xsens_usb.h"

static char sysfs[] = "/tmp/pillion-sysfs-XXXXXX";

static void make_folders(const char *path)
{
    char folder[128];
    for (const char *end = path; (end = strchr(end, '/')); end++) {
        snprintf(folder, sizeof folder, "%.*s", (int)(end - path), path);
        mkdir(folder, 0700);
    }
}

static void write_file(const char *path, const char *text)
{
    make_folders(path);
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
}

static const char *complaint(void)
{
    static const struct imu_settings settings = {.device = "pillion-imu"};
    static struct pillion_error error;
    assert_int_equal(imu_port_open_serial(&settings, 115200, sysfs, &error), -1);
    return error.text;
}

static void an_mti_without_a_port_asks_for_its_driver(void **state)
{
    (void)state;
    write_file("bus/usb/devices/1-1/idVendor", "046d\n");
    assert_non_null(strstr(complaint(), "plug the MTi in"));
    write_file("bus/usb/devices/1-2/idVendor", "2639\n");
    make_folders("bus/usb/devices/1-2/1-2:1.1/");
    assert_non_null(strstr(complaint(), "install the module xsens_mt"));
    make_folders("bus/usb/devices/1-2/1-2:1.1/ttyUSB0/");
    assert_non_null(strstr(complaint(), "correct imu.device"));
}

static void only_the_mtis_own_usb_is_a_bulk_pipe(void **state)
{
    (void)state;
    make_folders("dev/char/188:0/device/");
    make_folders("dev/char/188:1/device/");
    assert_int_equal(symlink("../../bus/usb-serial/drivers/xsens_mt", "dev/char/188:0/device/driver"), 0);
    assert_int_equal(symlink("../../bus/usb-serial/drivers/ftdi_sio", "dev/char/188:1/device/driver"), 0);
    assert_true(xsens_usb_is_bulk(sysfs, makedev(188, 0)));
    assert_false(xsens_usb_is_bulk(sysfs, makedev(188, 1)));
    assert_false(xsens_usb_is_bulk(sysfs, makedev(136, 0)));
}

static int enter_folder(void **state)
{
    (void)state;
    return !mkdtemp(sysfs) || chdir(sysfs) != 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static int remove_folder(void **state)
{
    (void)state;
    return nftw(sysfs, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_mti_without_a_port_asks_for_its_driver),
        cmocka_unit_test(only_the_mtis_own_usb_is_a_bulk_pipe),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
