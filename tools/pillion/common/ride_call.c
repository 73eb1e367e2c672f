#include "tools/pillion/common/ride_call.h"

#include <sys/stat.h>

#include "storage/capture.h"
#include "storage/safe_file.h"

/* No result is a capture, so this also guards the files of a recording that is a folder. */
static bool is_capture(const char *path)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    uint8_t magic[4];
    const bool recognised = fread(magic, sizeof magic, 1, file) == 1 && capture_recognised(magic);
    fclose(file);
    return recognised;
}

void ride_call_settle(const struct command *command, const struct ride *ride, const char *map,
                      const char *out, struct config *config)
{
    command_set(command, config, "map.file", map);
    if (ride->to_s > 0 && ride->to_s <= ride->from_s)
        command_wrong_call(command, "--to must be later than --from");
    if (out && (is_same_file(out, ride->path) || is_same_file(out, config->map.file)))
        command_wrong_call(command, "--out would overwrite %s, which is an input", out);
    if (out && is_capture(out))
        command_wrong_call(command, "--out would overwrite %s, which is a recording", out);
}
