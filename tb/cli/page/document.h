/* The text of a page. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#define DOCUMENT_START "<!DOCTYPE html>"

/* False in a build that did not find Chart.js. */
bool document_has_charts(void);
/* The caller frees it. */
char *document_text(const json_t *data);
