/* config_file.h: saves settings, so that after a power cut the file holds the old ones or the new, whole. */
#pragma once

#include "config/changes.h"
#include "config/writer.h"

/* Puts changes into a settings file, and keeps all else that it holds. A file that is new, or has no comment
 * of a person's, is laid out in `form`. One that holds anything but settings is refused. */
bool config_save(const char *path, const struct config_changes *changes, enum config_form form,
                 struct pillion_error *error);
