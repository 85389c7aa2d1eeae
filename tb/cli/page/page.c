#include "cli/page/page.h"
#include "cli/common/outputs.h"

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/common/command.h"

/* The text of a page. */

#define DOCUMENT_START "<!DOCTYPE html>"

typedef struct {
    const char *name, *text;
} File;

/* Each list ends with a NULL name. Chart.js is followed by its licence, where there is one. */
extern const File mmusim_page_files[], mmusim_chart_files[];

static const char head[] =
    DOCUMENT_START "\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                   "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                   "<meta name=\"generator\" content=\"mmusim " MMUSIM_VERSION "\">\n"
                   "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                   "script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:\">\n"
                   "<link rel=\"icon\" href=\"data:,\">\n<title>mmusim</title>\n";

/* False in a build that did not find Chart.js. */
static bool document_has_charts(void) {
    return mmusim_chart_files[0].name;
}

static void put_files(FILE *out, const char *suffix, const char *tag) {
    for (const File *file = mmusim_page_files; file->name; file++)
        if (has_suffix(file->name, suffix))
            fprintf(out, "<%s>\n%s</%s>\n", tag, file->text, tag);
}

/* Escapes every "<", so that no user's text can end the element or open a comment. */
static void put_json(FILE *out, const char *id, const json_t *value) {
    char *text = must(json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15)));
    fprintf(out, "<script type=\"application/json\" id=\"%s\">\n", id);
    for (const char *at = text; *at; at++) {
        if (*at == '<')
            fputs("\\u003c", out);
        else
            fputc(*at, out);
    }
    fputs("\n</script>\n", out);
    free(text);
}

/* The caller frees it. */
static void put_document(FILE *out, const json_t *data) {
    fputs(head, out);
    put_files(out, ".css", "style");
    fputs("</head>\n<body>\n<noscript>This report needs JavaScript.</noscript>\n", out);
    put_json(out, "data", data);
    json_t *licence = json_string(mmusim_chart_files[1].name ? mmusim_chart_files[1].text : "");
    put_json(out, "licence", licence);
    json_decref(licence);
    fprintf(out, "<script>\n%s</script>\n", mmusim_chart_files[0].text);
    put_files(out, ".js", "script");
    fputs("</body>\n</html>\n", out);
}

/* ---- The file ---- */

static bool may_replace(const char *path) {
    if (has_suffix(path, ".html") || has_suffix(path, ".htm"))
        return true;
    char start[sizeof DOCUMENT_START] = "";
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    size_t length = fread(start, 1, sizeof start - 1, file);
    fclose(file);
    return length == 0 || strcmp(start, DOCUMENT_START) == 0;
}

bool page_check(const Arguments *arguments, MmusimError *error) {
    const char *path = flag_value(arguments, "html");
    if (!path)
        return true;
    if (!document_has_charts())
        return refuse(error, "this build has no Chart.js, which --html needs; install "
                             "libjs-chart.js and build again");
    if (!*path || *path == '-')
        return refuse(error, "--html takes the name of a file, not \"%s\"", path);
    struct stat status;
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && !may_replace(path))
        return refuse(error, "%s is not a web page, so --html will not replace it", path);
    return can_write(path, error);
}

int page_write(const Arguments *arguments, json_t *data, int status) {
    json_object_set_new(must(data), "version", json_string(MMUSIM_VERSION));
    MmusimError error;
    fflush(stdout);
    MmusimOutput *output = mmusim_output_open(flag_value(arguments, "html"), &error);
    if (output)
        put_document(mmusim_output_stream(output), data);
    bool ok = output && mmusim_output_close(output, true, &error);
    json_decref(data);
    return ok ? status : complain(&error);
}
