/* Atomic output: a file appears whole or not at all. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "core/error.h"

typedef struct MmusimOutput {
    FILE *file;
    const char *name;
    char *target, *draft; /* NULL for standard output, a pipe or a device: written in place */
} Output;

static bool fail_to_write(const Output *output, Error *error) {
    return fail_as(error, MMUSIM_ERROR_FILE, "cannot write %s: %s", output->name, strerror(errno));
}

/* An unnamed file (O_TMPFILE) vanishes even if the process is killed. Where the file system lacks
 * those, the temporary name is used from the start. */
static int create_draft(const Output *output) {
    char *copy = strdup(output->target);
    bool can_name_later = copy && access("/proc/self/fd", F_OK) == 0;
    int descriptor =
        can_name_later ? open(dirname(copy), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666) : -1;
    free(copy);
    return descriptor >= 0 ? descriptor
                           : open(output->draft, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
}

static int open_descriptor(Output *output, const char *path) {
    struct stat status;
    if (strcmp(path, "-") == 0)
        return fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        return open(path, O_WRONLY | O_CLOEXEC);
    struct timespec now; /* tells apart the drafts of hosts that share a folder */
    clock_gettime(CLOCK_REALTIME, &now);
    output->target = exists ? realpath(path, NULL) : strdup(path);
    if (!output->target ||
        asprintf(&output->draft, "%s.%d-%lx.part", output->target, getpid(), now.tv_nsec) < 0) {
        output->draft = NULL;
        return -1;
    }
    return create_draft(output);
}

static void release(Output *output) {
    free(output->target);
    free(output->draft);
    free(output);
}

MmusimOutput *mmusim_output_open(const char *path, Error *error) {
    Output *output = allocate(sizeof *output, error);
    if (!output)
        return NULL;
    *output = (Output){.name = strcmp(path, "-") == 0 ? "standard output" : path};
    int descriptor = open_descriptor(output, path);
    output->file = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (output->file)
        return output;
    fail_to_write(output, error);
    if (descriptor >= 0)
        close(descriptor);
    release(output);
    return NULL;
}

FILE *mmusim_output_stream(const Output *output) {
    return output->file;
}

static bool name_draft(const Output *output) {
    struct stat status;
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fileno(output->file));
    return fstat(fileno(output->file), &status) == 0 &&
           (status.st_nlink > 0 ||
            linkat(AT_FDCWD, link, AT_FDCWD, output->draft, AT_SYMLINK_FOLLOW) == 0);
}

bool mmusim_output_close(Output *output, bool keep, Error *error) {
    bool ok = keep && fflush(output->file) == 0 && !ferror(output->file) &&
              (!output->draft || name_draft(output));
    int cause = errno;
    if (fclose(output->file) != 0 ||
        (ok && output->draft && rename(output->draft, output->target))) {
        ok = false;
        cause = errno;
    }
    if (!ok && output->draft)
        unlink(output->draft);
    errno = cause;
    if (keep && !ok)
        fail_to_write(output, error);
    release(output);
    return ok;
}
