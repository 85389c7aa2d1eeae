#include "trace/directive.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/instruction.h"
#include "core/text.h"

/* clang-format off */
static const struct {
    const char *name, *arguments;
} syntax[DIRECTIVE_KINDS] = {
    [DIRECTIVE_PROCESS]          = {"process", "i"},
    [DIRECTIVE_THREAD]           = {"thread", "i"},
    [DIRECTIVE_KERNEL]           = {"kernel", ""},
    [DIRECTIVE_USER]             = {"user", ""},
    [DIRECTIVE_MAP]              = {"map", "alrt"},
    [DIRECTIVE_UNMAP]            = {"unmap", "al"},
    [DIRECTIVE_PROTECT]          = {"protect", "alr"},
    [DIRECTIVE_REMAP]            = {"remap", "alAL"},
    [DIRECTIVE_BRK]              = {"brk", "a"},
    [DIRECTIVE_ADVISE]           = {"advise", "alv"},
    [DIRECTIVE_PRELOAD]          = {"preload", "al"},
    [DIRECTIVE_FORK]             = {"fork", "i"},
    [DIRECTIVE_EXEC]             = {"exec", ""},
    [DIRECTIVE_EXIT]             = {"exit", ""},
    [DIRECTIVE_FLUSH]            = {"flush", ""},
    [DIRECTIVE_CACHE_CLEAN]      = {"cache-clean", "al"},
    [DIRECTIVE_CACHE_INVALIDATE] = {"cache-invalidate", "al"},
    [DIRECTIVE_RESET]            = {"reset", ""},
    [DIRECTIVE_VFORK]            = {"vfork", "i"},
    [DIRECTIVE_LOCK]             = {"lock", "al"},
    [DIRECTIVE_UNLOCK]           = {"unlock", "al"},
    [DIRECTIVE_PAGE_SIZE]        = {"page-size", "l"},
    [DIRECTIVE_KERNEL_READ]      = {"kernel-read", "al"},
    [DIRECTIVE_KERNEL_WRITE]     = {"kernel-write", "al"},
    [DIRECTIVE_LOCK_ON_FAULT]    = {"lock-on-fault", "al"},
    [DIRECTIVE_MSYNC]            = {"msync", "al"},
    [DIRECTIVE_UNMODELLED]       = {"unmodelled", "x"},
    [DIRECTIVE_CODE]             = {"code", "ax"},
    [DIRECTIVE_SPAWN]            = {"spawn", "i"},
    [DIRECTIVE_WAIT]             = {"wait", ""},
    [DIRECTIVE_FILE_READ]        = {"file-read", "alt"},
    [DIRECTIVE_FILE_WRITE]       = {"file-write", "alt"},
    [DIRECTIVE_RESTARTABLE]      = {"restartable", "i"},
    [DIRECTIVE_DISPLACE]         = {"displace", "ap"},
    [DIRECTIVE_LEAVE_FRAMES]     = {"leave-frames", "i"},
    [DIRECTIVE_EXPECT]           = {"expect", "ix"},
    [DIRECTIVE_IN_OBJECT]        = {"in-object", "x"},
    [DIRECTIVE_IN_FUNCTION]      = {"in-function", "x"},
    [DIRECTIVE_IN_FILE]          = {"in-file", "x"},
    [DIRECTIVE_AT_LINES]         = {"at-lines", "ax"},
    [DIRECTIVE_ALLOCATED_AT]     = {"allocated-at", "alx"},
    [DIRECTIVE_PC]               = {"at-instruction", "a"},
    [DIRECTIVE_CAVEAT]           = {"caveat", "cx"},
    [DIRECTIVE_EXIT_STATUS]      = {"exit-status", "i"},
};
/* clang-format on */

const char *directive_arguments(DirectiveKind kind) {
    return syntax[kind].arguments;
}

const char *directive_name(size_t index) {
    return index < DIRECTIVE_KINDS ? syntax[index].name : NULL;
}

const char *attribute_name(size_t index) {
    static const char *const names[] = {"global",   "kernel",   "shared", "huge", "stack",
                                        "populate", "diskless", "raw",    NULL};
    return names[index];
}

const char *advice_name(size_t index) {
    static const char *const names[] = {
        "normal",     "random", "sequential", "willneed",      "dontneed",       "hugepage",
        "nohugepage", "free",   "remove",     "dontfork",      "dofork",         "wipeonfork",
        "keeponfork", "cold",   "pageout",    "populate-read", "populate-write", "dontneed-locked",
        "collapse",   NULL};
    return names[index];
}

const char *place_name(size_t index) {
    static const char *const names[PLACES + 1] = {"tlb", "l1d", "l1i", "l2", "l3"};
    return names[index];
}

Directive caveat_directive(CaveatKind kind, const char *format, ...) {
    Directive directive = {DIRECTIVE_CAVEAT, .id = kind};
    FORMAT_INTO(directive.file, format);
    text_make_printable(directive.file);
    return directive;
}

static bool check_range(const char *name, Address address, uint64_t length, Error *error) {
    if (length == 0)
        return fail(error, "%s needs a length above 0", name);
    return length - 1 <= UINT64_MAX - address ||
           fail(error, "%s runs past the end of the 64-bit address space", name);
}

static bool check_code(const char *text, Error *error) {
    unsigned length;
    for (const char *next; *text; text = next)
        if (!(next = instruction_parse(text, &(Instruction){0}, &length)))
            return fail(error, "expected an instruction such as 4>2<7@2,5*, found \"%.*s\"",
                        (int)strcspn(text, " \t"), text);
    return true;
}

const char *scan_code_line(const char *text, uint64_t *length, uint64_t *line) {
    char *end;
    *length = strtoull(text, &end, 10);
    if (*length - 1 >= LARGEST_ACCESS || *end != ':' || !isdigit((unsigned char)end[1]))
        return NULL;
    *line = strtoull(end + 1, &end, 10);
    return *end && !isspace((unsigned char)*end) ? NULL : end + strspn(end, " \t");
}

static bool check_lines(const char *text, Error *error) {
    for (const char *next; *text; text = next)
        if (!(next = scan_code_line(text, &(uint64_t){0}, &(uint64_t){0})))
            return fail(error, "expected BYTES:LINE, such as 12:40, found \"%.*s\"",
                        (int)strcspn(text, " \t"), text);
    return true;
}

static bool check_file_use(const Directive *directive, Error *error) {
    const char *name = syntax[directive->kind].name;
    if (directive->kind != DIRECTIVE_FILE_READ && directive->kind != DIRECTIVE_FILE_WRITE)
        return !(directive->attributes & MAPPING_RAW) ||
               fail(error, "only file-read and file-write can be raw");
    if (!*directive->file || (directive->attributes & ~(unsigned)MAPPING_RAW))
        return fail(error, "expected %s BUFFER LENGTH [raw] [inode N] file OFFSET NAME", name);
    return check_range(name, directive->offset, directive->length, error);
}

bool directive_check(const Directive *directive, Error *error) {
    if (directive->kind >= DIRECTIVE_KINDS || directive->rights > PAGE_RWX ||
        directive->attributes >= MAPPING_ATTRIBUTES_END || strpbrk(directive->file, "\r\n") ||
        (directive->kind == DIRECTIVE_ADVISE && directive->id >= ADVICE_KINDS) ||
        (directive->kind == DIRECTIVE_CAVEAT && directive->id >= CAVEAT_KINDS) ||
        (directive->kind == DIRECTIVE_DISPLACE && directive->id >= PLACES))
        return fail(error, "there is a directive that this mmusim does not know");
    if (directive->kind == DIRECTIVE_RESTARTABLE && directive->id - 1 >= MOST_IN_INSTRUCTION)
        return fail(error, "an instruction makes from 1 to %d references", MOST_IN_INSTRUCTION);
    if (!check_file_use(directive, error))
        return false;
    if ((directive->attributes & MAPPING_STACK) &&
        (*directive->file || (directive->attributes & (MAPPING_SHARED | MAPPING_GLOBAL))))
        return fail(error, "a stack must be private and anonymous");
    if (directive->kind == DIRECTIVE_MAP && !*directive->file &&
        (directive->id || directive->new_length || (directive->attributes & MAPPING_DISKLESS)))
        return fail(error, "inode, folio and diskless describe a file, so they need one");
    if (directive->kind == DIRECTIVE_AT_LINES)
        return check_lines(directive->file, error);
    if (directive->kind == DIRECTIVE_CODE)
        return check_code(directive->file, error);
    const char *name = syntax[directive->kind].name;
    const char *arguments = syntax[directive->kind].arguments;
    return (!strchr(arguments, ARGUMENT_LENGTH) ||
            check_range(name, directive->address, directive->length, error)) &&
           (!strchr(arguments, ARGUMENT_NEW_LENGTH) ||
            check_range(name, directive->new_address, directive->new_length, error));
}
