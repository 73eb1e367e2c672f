/* editor.h: changes values in the text of a settings file, and leaves every other byte as it is. */
#pragma once

#include "config/changes.h"

/* Returns the new text, for the caller to free, and puts its length in *size. Comments, order, line ends and
 * the encoding stay. Returns NULL if the text holds anything but settings; name stands for it in messages. */
char *config_edit(const char *name, const char *text, size_t *size, const struct config_changes *changes,
                  struct pillion_error *error);
