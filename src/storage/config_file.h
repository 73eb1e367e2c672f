/* config_file.h: saves settings, so that after a power cut the file holds the old ones or the new, whole. */
#pragma once

#include "config/writer.h"

bool config_write_file(const char *path, const struct config *config, enum config_form form,
                       struct pillion_error *error);
