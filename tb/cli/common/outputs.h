/* The one guard of every file that a command writes. An output never replaces an input or another
 * output, nor any trace or machine, unless that is what it is. In `run --profile a.trace b.trace`,
 * the user has most likely left the profile's name out. */
#pragma once

#include "cli/common/command.h"

/* How mmusim's own reports begin, where they could be taken for a trace. */
#define PROFILE_START "# callgrind format\n"

/* Checks each flag that `writes`, before the command begins. */
bool check_outputs(const Arguments *arguments, MmusimError *error);
/* The same for an output that no flag names. */
bool check_output(const Arguments *arguments, const char *path, Product product,
                  MmusimError *error);

/* For before long work: tries the path, and leaves nothing there. */
bool can_write(const char *path, MmusimError *error);
/* Makes each folder that comes before a slash. */
bool make_folders(const char *path, MmusimError *error);
