#include "storage/config_file.h"

#include "storage/safe_file.h"

bool config_write_file(const char *path, const struct config *config, enum config_form form,
                       struct pillion_error *error)
{
    struct safe_file file;
    if (!safe_file_open(&file, path, error))
        return false;
    config_print(file.stream, config, form);
    return safe_file_commit(&file, error);
}
