#include "config/writer.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "base/text.h"
#include "base/units.h"

#define TEMPLATE_HEAD                                                                                  \
    "# pillion's settings. A line such as \"#z_m: 1.9\" shows a default: remove the # to change it.\n" \
    "# \"pillion config --config FILE\" checks a file and prints the settings in force.\n"

/* What stands above a group in the commented form, for someone who is fitting a bike. */
static const struct {
    const char *group, *text;
} introductions[] = {
    {"lidar",
     "# Most bikes need only imu.device, record.dir and a run of \"pillion calibrate\": see install.md.\n"
     "# A name ends in its unit: _m metres, _deg degrees, _s seconds, _mps metres a second, _mb "
     "megabytes.\n\n"
     "# The LiDAR. Calibration measures its height and angles; take x_m and y_m with a tape.\n"},
    {"imu", "# The Xsens MTi. Calibration measures its angles and its time offset.\n"},
    {"can", "# The bike's own bus, which is optional and only listened to: see signals.md.\n"},
    {"bike", "# The bike's size, with its mirrors and luggage.\n"},
    {"deskew", "# From here to corridor: how road users are found. Only an experiment changes these.\n"},
    {"alerts", "# When the rider is told. Level 1 informs, and level 2 warns: see alerts.md.\n"},
    {"bag", "# Only for reading ROS bags at the desk.\n"},
};

static const void *field_of(const struct config *config, const struct setting *setting)
{
    return (const char *)config + setting->offset;
}

bool config_differs(const struct config *a, const struct config *b, const struct setting *setting)
{
    const void *x = field_of(a, setting);
    const void *y = field_of(b, setting);
    switch (setting->type) {
    case SETTING_BOOL:
        return *(const bool *)x != *(const bool *)y;
    case SETTING_INT:
        return *(const int *)x != *(const int *)y;
    case SETTING_REAL:
        return *(const double *)x != *(const double *)y;
    default:
        return strcmp(x, y) != 0;
    }
}

static void print_real(FILE *out, double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.15g", value);
    if (strtod(text, NULL) != value)
        snprintf(text, sizeof text, "%.17g", value);
    fputs(text, out);
}

static void print_quoted(FILE *out, const char *value)
{
    const struct text text = text_decode(value, strlen(value)); /* a path need not be UTF-8, and YAML must */
    unsigned char quoted[4 * CONFIG_TEXT_SIZE + 16] = "";
    size_t size = 0;
    yaml_emitter_t emitter;
    yaml_document_t document;
    if (yaml_emitter_initialize(&emitter) && yaml_document_initialize(&document, NULL, NULL, NULL, 1, 1)) {
        yaml_emitter_set_output_string(&emitter, quoted, sizeof quoted - 1, &size);
        yaml_emitter_set_unicode(&emitter, 1);
        yaml_emitter_set_width(&emitter, -1);
        yaml_document_add_scalar(&document, NULL, (const yaml_char_t *)(text.lossy ? text.utf8 : value), -1,
                                 YAML_DOUBLE_QUOTED_SCALAR_STYLE);
        yaml_emitter_dump(&emitter, &document);
    }
    yaml_emitter_delete(&emitter);
    free(text.utf8);
    fwrite(quoted, 1, strcspn((const char *)quoted, "\n"), out);
}

void config_print_value(FILE *out, const struct config *config, const struct setting *setting)
{
    const void *field = field_of(config, setting);
    if (setting->type == SETTING_BOOL)
        fputs(*(const bool *)field ? "true" : "false", out);
    else if (setting->type == SETTING_INT)
        fprintf(out, "%d", *(const int *)field);
    else if (setting->type == SETTING_REAL)
        print_real(out, *(const double *)field);
    else
        print_quoted(out, field);
}

static void print_help(FILE *out, const struct setting *setting)
{
    char range[SETTING_RANGE_SIZE];
    if (setting->type != SETTING_BOOL && *setting_range(setting, range))
        fprintf(out, "  # %s (%s)\n", setting->help, range);
    else
        fprintf(out, "  # %s\n", setting->help);
}

static void print_group(FILE *out, const char *group, bool commented)
{
    fputs(commented ? "\n" : "", out);
    for (int i = 0; commented && i < COUNT_OF(introductions); i++)
        if (strcmp(introductions[i].group, group) == 0)
            fputs(introductions[i].text, out);
    fprintf(out, "%s:\n", group);
}

/* named, which may be NULL, holds those to spell out in the commented form even at their default. */
static void print_settings(FILE *out, const struct config *config, const struct config_changes *named,
                           enum config_form form)
{
    struct config defaults;
    config_defaults(&defaults);
    const bool commented = form == CONFIG_COMMENTED;
    if (commented)
        fputs(TEMPLATE_HEAD, out);

    const char *group = "";
    for (const struct setting *setting = config_table; setting < config_table + SETTING_COUNT; setting++) {
        const bool changed = config_differs(config, &defaults, setting);
        if (form == CONFIG_CHANGED && !changed)
            continue;
        if (strcmp(group, setting->group) != 0)
            print_group(out, setting->group, commented);
        group = setting->group;
        if (commented)
            print_help(out, setting);
        const bool in_force = !commented || changed || (named && config_changes_hold(named, setting));
        fprintf(out, "  %s%s: ", in_force ? "" : "#", setting->name);
        config_print_value(out, config, setting);
        fputc('\n', out);
    }
}

void config_print(FILE *out, const struct config *config, enum config_form form)
{
    print_settings(out, config, NULL, form);
}

void config_print_changes(FILE *out, const struct config_changes *changes, enum config_form form)
{
    struct config config;
    config_defaults(&config);
    config_changes_apply(changes, &config);
    print_settings(out, &config, changes, form);
}

static size_t introduction_length(const char *text)
{
    for (int i = 0; i < COUNT_OF(introductions); i++)
        if (strncmp(text, introductions[i].text, strlen(introductions[i].text)) == 0)
            return strlen(introductions[i].text);
    return 0;
}

bool config_is_template(const char *text)
{
    if (strncmp(text, TEMPLATE_HEAD, strlen(TEMPLATE_HEAD)) != 0)
        return false;
    for (text += strlen(TEMPLATE_HEAD); *text;) {
        /* A group's name, or a line of help and a default. */
        int length = 0;
        if (*text == '\n') {
            text += introduction_length(text + 1);
            (void)sscanf(text + 1, "%*[a-z_]:%n", &length);
        } else if (strncmp(text, "  # ", 4) == 0) {
            (void)sscanf(text + 1, " # %*[^\n] #%*[a-z0-9_]: %*[^#\n]%n", &length);
        }
        if (length == 0 || text[1 + length] != '\n')
            return false;
        text += length + 2;
    }
    return true;
}
