/* bag_files.h: which files make up a bag.
 *
 * A folder is listed, and its metadata.yaml is not read: a recorder that was cut off never wrote one, and all
 * that it says can be told from the files. */
#pragma once

#include "base/error.h"

struct bag_files {
    int count;
    char **paths;
};

/* In the order of their numbers. Fails if there is none. */
bool bag_files_list(const char *path, struct bag_files *files, struct pillion_error *error);
void bag_files_release(struct bag_files *files);

/* Whether the name ends as a bag's file does. */
bool bag_file_named(const char *name);
/* Whether path is a folder, or the metadata.yaml of one, with a bag's files and no capture. */
bool bag_folder_recognised(const char *path);
