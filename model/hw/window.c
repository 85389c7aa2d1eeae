#include "hw/window.h"

enum { USUAL_LINE = 64 };

void window_init(Window *window, const Settings *settings, Cycles hit) {
    const CpuSettings *cpu = window->settings = &settings->cpu;
    const CacheSettings *first = &settings->caches[LEVEL_L1D];
    window->flow.instruction = &window->kept;
    window->step = TICKS / cpu->width;
    window->size = cpu->window;
    window->hit = hit * TICKS;
    window->forward = cpu->forward_latency.cycles * TICKS;
    window->penalty = cpu->branch_penalty.cycles * TICKS;
    window->work[WORK_SIMPLE] = window->work[WORK_BRANCH] = TICKS;
    window->work[WORK_MULTIPLY] = cpu->multiply_latency.cycles * TICKS;
    window->work[WORK_DIVIDE] = cpu->divide_latency.cycles * TICKS;
    window->barrier_mask = cpu->loads_pass_stores ? 0 : UINT64_MAX;
    window->line_shift = log2_exact(first->size ? first->line : USUAL_LINE);
    window->page_shift = settings_page_shift(settings);
}

void window_drain(Window *window) {
    window->flow.begun = max_u64(window->flow.begun, window->flow.retired);
}

/* Each resource limits throughput: n walkers complete a walk in 1/n of its time. Loads arrive here
 * out of time order, so work is counted from instructions' issue times, which only increase. */
static Ticks after_work(const Window *window, Ticks *busy_until, Ticks work) {
    return work == 0 ? 0 : (*busy_until = max_u64(*busy_until, window->flow.begun) + work);
}

void window_stall_fetch(Window *window, Miss miss) {
    Ticks moved = after_work(window, &window->channel, miss.traffic);
    window->flow.begun = max_u64(window->flow.begun + miss.translation + miss.data, moved);
}

static Ticks translate(Window *window, Page page, Miss miss, Ticks from) {
    if (!miss.walks)
        return max_u64(from + miss.translation, pending_due(window->pages, page));
    Ticks due =
        max_u64(from + miss.translation,
                after_work(window, &window->walkers, miss.translation / window->settings->walks));
    window->pages[page % PENDING_ROWS] = (Pending){page, due};
    return due;
}

/* A store retires without waiting for its line, unless the store buffer is full. */
static void buffer_store(Window *window, Ticks due) {
    Flow *flow = &window->flow;
    window->stores[window->next_store++ % MOST_IN_WINDOW] = (Pending){flow->stores, due};
    for (; window->oldest_store < window->next_store; window->oldest_store++) {
        const Pending *oldest = &window->stores[window->oldest_store % MOST_IN_WINDOW];
        if (flow->stores - oldest->number < window->settings->store_buffer)
            break;
        flow->retired = max_u64(flow->retired, oldest->due);
    }
}

/* A miss holds its slot during its walk too, since the walk's reads are also misses. */
void window_miss(Window *window, Access access, Address address, Miss miss) {
    Flow *flow = &window->flow;
    uint64_t line = address >> window->line_shift;
    Ticks began = access == MMUSIM_WRITE ? flow->addressed : window_load_begins(flow);
    Ticks translated = translate(window, address >> window->page_shift, miss, began);
    Ticks due = max_u64(translated + window->hit + miss.data,
                        after_work(window, &window->channel, miss.traffic));
    if (miss.data > 0)
        due = max_u64(due, after_work(window, &window->misses,
                                      (miss.translation + window->hit + miss.data) /
                                          window->settings->misses));
    due = max_u64(due, pending_due(window->lines, line));
    window->lines[line % PENDING_ROWS] = (Pending){line, due};
    window->latest = max_u64(window->latest, due);
    if (access != MMUSIM_WRITE) {
        window_load(window, flow, address);
        return;
    }
    window_store(window, flow, address);
    flow->retired = max_u64(flow->retired, translated);
    buffer_store(window, due);
}
