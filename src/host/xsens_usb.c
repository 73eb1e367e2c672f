#include "host/xsens_usb.h"

#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define XSENS_VENDOR "2639"

bool xsens_usb_is_bulk(const char *sysfs, dev_t port)
{
    char path[PATH_MAX], driver[PATH_MAX] = "";
    snprintf(path, sizeof path, "%s/dev/char/%u:%u/device/driver", sysfs, major(port), minor(port));
    return readlink(path, driver, sizeof driver - 1) > 0 && strcmp(basename(driver), "xsens_mt") == 0;
}

static bool is_xsens(const char *device)
{
    char path[PATH_MAX], vendor[sizeof XSENS_VENDOR] = "";
    snprintf(path, sizeof path, "%s/idVendor", device);
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    const bool same = fgets(vendor, sizeof vendor, file) && strcmp(vendor, XSENS_VENDOR) == 0;
    fclose(file);
    return same;
}

/* A port shows in one of the device's interfaces, as ttyUSB0 or as a folder named tty. */
static bool has_port(const char *device)
{
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof pattern, "%s/*:*/tty*", device);
    glob_t ports;
    const bool found = glob(pattern, GLOB_NOSORT, NULL, &ports) == 0;
    globfree(&ports);
    return found;
}

bool xsens_usb_lacks_driver(const char *sysfs)
{
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof pattern, "%s/bus/usb/devices/*", sysfs);
    glob_t devices;
    bool lacks = false;
    if (glob(pattern, GLOB_NOSORT, NULL, &devices) == 0)
        for (size_t i = 0; i < devices.gl_pathc && !lacks; i++)
            lacks = is_xsens(devices.gl_pathv[i]) && !has_port(devices.gl_pathv[i]);
    globfree(&devices);
    return lacks;
}
