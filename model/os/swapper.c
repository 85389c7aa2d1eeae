/* Moves a paged task to the disk and back whole: one write and one read, where its pages' blocks
 * allow, in place of a fault for each page. Shared and locked pages stay. */
#include "os/internal.h"

#include <stdlib.h>

static bool push_out(Os *os, Site site, void *context) {
    Task *task = context;
    Content *content = content_of(os, page_table_get(&site.space->table, site.page));
    bool shared = content->mappers && content->mappers->next;
    if (!content->listed || !content->mappers || content->mappers->space != site.space || shared)
        return true;
    /* A clean page is written too, so that it lies beside the others. */
    content->dirty |=
        !is_file_page(content) && os->settings->compress.pages == 0 && os_reserve_swap(os, content);
    os->timeline->counters.pages_swapped++;
    return (array_push(&task->image, ((SavedPage){site.space, site.page})) ||
            fail_no_memory(os->error)) &&
           os_evict(os, content->frame);
}

/* The kernel does this in the task's name, and beside whatever is running. */
static void act_for(Os *os, Task *task) {
    os->working = task ? IN_BACKGROUND : IN_FOREGROUND;
    os->acting_for = task;
}

bool os_swap_out(Os *os, Task *task) {
    act_for(os, task);
    task->image.count = 0;
    bool ok = true;
    for (Process *process = task->processes; ok && process; process = process->next_in_task)
        ok = os_each_page(os, &process->own, ALL_PAGES, true, push_out, task);
    os_finish_shootdown(os);
    ok = ok && os_write_modified(os, SIZE_MAX, false);
    os->timeline->counters.swap_outs++;
    task->process->account.of[ACCOUNT_SWAP_OUTS]++;
    act_for(os, NULL);
    return ok;
}

/* NULL if the page is gone: its process may have been killed meanwhile. */
static Content *find_saved(const Os *os, SavedPage saved, Site *site) {
    return os_locate(saved.space, saved.page, site)
               ? content_of(os, page_table_get(&saved.space->table, saved.page))
               : NULL;
}

bool os_swap_in(Os *os, Task *task) {
    ARRAY_OF(Content *) reads = {0};
    bool ok = true;
    act_for(os, task);
    for (size_t i = 0; ok && i < task->image.count; i++) {
        Site site;
        Frame frame;
        Content *content = find_saved(os, task->image.items[i], &site);
        if (!content || content->residence != OUT || content->home != HOME_DISK)
            continue;
        bool found;
        while (!(found = os_find_frames(os, site.page, 1, &frame)) && os->standby.count > 0)
            os_drop_standby(os);
        if (!found)
            break;
        ok = array_push(&reads, content) || fail_no_memory(os->error);
        os_give_frames(os, content, site, frame);
        os_begin_reading(os, content);
    }
    ok = ok && os_read(os, reads.items, reads.count);
    os->timeline->counters.swap_ins += task->image.count > 0;
    act_for(os, NULL);
    free(reads.items);
    return ok;
}

bool os_finish_swap_in(Os *os, Task *task) {
    for (size_t i = 0; i < task->image.count; i++) {
        Site site;
        Content *content = find_saved(os, task->image.items[i], &site);
        if (content && content->residence == IN_USE && !content->reading &&
            !os_present(os, site, content, 0))
            return false;
    }
    task->image.count = 0;
    return true;
}
