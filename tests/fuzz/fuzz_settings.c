/* Whatever is accepted must be written and read back to the same text; whatever is refused must change
 * nothing. */
#include <string.h>

#include "config/editor.h"
#include "config/reader.h"
#include "config/writer.h"
#include "fuzz.h"

static char *printed(const struct config *config)
{
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    config_print(out, config, CONFIG_CHANGED);
    REQUIRE(fclose(out) == 0);
    return text;
}

static void edit(const char *text, size_t size, bool readable)
{
    static struct config_changes changes;
    static struct config config;
    config_changes_clear(&changes);
    changes.values.lidar.z_m = 1.25;
    changes.values.imu.listen_only = true;
    struct pillion_error error = {0};
    char *edited = config_edit("input", text, &size, &changes, &error);
    if (edited)
        REQUIRE(readable && config_read_text(&config, "edited", edited, size, &error) &&
                config.lidar.z_m == 1.25);
    else
        fuzz_require_message(&error);
    free(edited);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct config config, again;
    struct pillion_error error = {0};
    config_defaults(&config);
    config_defaults(&again);
    const bool accepted = config_read_text(&config, "input", (const char *)data, size, &error);
    char *text = printed(&config);
    if (accepted)
        REQUIRE(config_read_text(&again, "printed", text, strlen(text), &error));
    else
        fuzz_require_message(&error);
    char *text_again = printed(&again);
    REQUIRE(strcmp(text, text_again) == 0);
    edit((const char *)data, size, accepted);
    free(text);
    free(text_again);
    return 0;
}
