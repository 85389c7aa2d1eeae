/* What keeps one LRU stack from standing for memories of every size. Each function gives the
 * reason, or NULL if there is none. */
#pragma once

#include "core/settings.h"
#include "trace/record.h"

/* Of resolved settings. */
const char *obstacle_in_settings(const Settings *settings);
const char *obstacle_in_directive(const Settings *settings, const Directive *directive);
