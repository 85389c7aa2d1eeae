#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/json_values.h"
#include "cli/sweep/print.h"

enum { BAR = 14, MOST_ANOMALIES = 10 };

/* Its columns are the trace if there are several workloads, then the axes, then the counters. */
typedef struct {
    const Grid *grid;
    size_t first_axis, first_counter, count;
    int *widths;    /* negative for those that stand to the right */
    size_t charted; /* the counter that has a bar, or none past the last */
    double full_bar;
} Table;

static bool is_share(const MmusimSweepColumn *column) {
    return has_suffix(column->name, "utilization") || strstr(column->name, "share");
}

static double number_in(const Grid *grid, size_t point, size_t column) {
    const MmusimSweepCell *cell = &point_at(grid, point)->cells[column];
    return grid->sweep->columns[column].is_real ? cell->real : (double)cell->integer;
}

static Short counter_text(const Grid *grid, size_t point, size_t index) {
    const MmusimSweepColumn *column = &grid->sweep->columns[index];
    double number = number_in(grid, point, index);
    if (!point_at(grid, point)->cells[index].is_known)
        return (Short){"-"};
    if (has_suffix(column->name, "_ns"))
        return time_text(number);
    if (is_share(column))
        return percent_text(fmax(0, fmin(number, 1)));
    return with_commas(number, column->is_real ? 2 : 0);
}

static Long heading_at(const Table *table, size_t index) {
    const Grid *grid = table->grid;
    return printable(index < table->first_axis ? "trace"
                     : index < table->first_counter
                         ? grid->sweep->axes[index - table->first_axis].key
                         : grid->sweep->columns[index - table->first_counter].name);
}

static Long text_at(const Table *table, size_t point, size_t index) {
    const Grid *grid = table->grid;
    if (index < table->first_axis)
        return printable(point_trace_name(grid, point));
    if (index < table->first_counter)
        return printable(
            mmusim_sweep_value(grid->sweep, point, &grid->sweep->axes[index - table->first_axis])
                ->text);
    return printable(counter_text(grid, point, index - table->first_counter).text);
}

static Table measure(const Grid *grid) {
    Table table = {grid, grid->sweep->workload_count > 1};
    table.first_counter = table.first_axis + grid->sweep->axis_count;
    table.count = table.first_counter + grid->printed_columns;
    table.widths = must(calloc(table.count, sizeof(int)));
    table.charted = strcmp(grid->sweep->columns[0].name, "references") == 0;
    bool has_bar = table.charted < grid->printed_columns;
    table.full_bar = has_bar && is_share(&grid->sweep->columns[table.charted]);

    for (size_t i = 0; i < table.count; i++) {
        int width = display_width(heading_at(&table, i).text);
        bool has_words = i < table.first_axis;
        for (size_t point = 0; point < grid->sweep->point_count; point++) {
            if (!point_at(grid, point)->cells)
                continue;
            Long text = text_at(&table, point, i);
            width = display_width(text.text) > width ? display_width(text.text) : width;
            has_words |= i < table.first_counter && !strchr("0123456789", *text.text);
            if (i == table.first_counter + table.charted)
                table.full_bar = fmax(table.full_bar, number_in(grid, point, table.charted));
        }
        table.widths[i] = has_words ? width : -width;
    }
    return table;
}

/* With SIZE_MAX, the headings. */
static void print_row(const Table *table, size_t point) {
    for (size_t i = 0; i < table->count; i++) {
        fputs("  ", stdout);
        print_padded((point == SIZE_MAX ? heading_at(table, i) : text_at(table, point, i)).text,
                     table->widths[i]);
        if (i != table->first_counter + table->charted)
            continue;
        if (point == SIZE_MAX) {
            printf("%*s", i + 1 < table->count ? BAR + 1 : 0, "");
            continue;
        }
        double number = number_in(table->grid, point, table->charted);
        putchar(' ');
        for (int block = 0; block < BAR; block++)
            fputs((block + 0.5) * table->full_bar < number * BAR ? "█" : "·", stdout);
    }
}

static void print_title(const Grid *grid) {
    size_t traces = json_array_size(grid->traces);
    size_t machines = json_array_size(grid->machines);
    size_t done =
        grid_count(grid, MMUSIM_POINT_SIMULATED) + grid_count(grid, MMUSIM_POINT_FROM_CURVE);
    fputs(printable(traces > 1 ? counted(traces, "trace").text : grid_trace_name(grid, 0)).text,
          stdout);
    printf("%s on %s: ", grid->sweep->together ? " together" : "",
           printable(machines > 1 ? counted(machines, "machine").text
                                  : text_in(json_array_get(grid->machines, 0), "name"))
               .text);
    if (done < grid->sweep->point_count)
        printf("%s of ", with_commas((double)done, 0).text);
    printf("%s\n", counted(grid->sweep->point_count, "point").text);
    for (size_t i = 0; i < traces; i++)
        printf("(%s%s%s)\n", printable(traces > 1 ? grid_trace_name(grid, i) : "").text,
               traces > 1 ? ": " : "",
               printable(text_in(json_array_get(grid->traces, i), "description")).text);
}

static void print_remarks(const Grid *grid) {
    size_t from_curve = grid_count(grid, MMUSIM_POINT_FROM_CURVE);
    if (grid->sweep->anomaly_count > 0 || from_curve > 0)
        putchar('\n');
    for (size_t i = 0; i < grid->sweep->anomaly_count && i < MOST_ANOMALIES; i++)
        printf("%s.\n", anomaly_text(grid, grid->sweep->anomalies[i]).message);
    if (grid->sweep->anomaly_count > MOST_ANOMALIES)
        printf("The table marks %s more.\n",
               with_commas((double)(grid->sweep->anomaly_count - MOST_ANOMALIES), 0).text);
    if (from_curve > 0)
        printf("Stack distances gave LRU's faults at %s.\n", counted(from_curve, "point").text);
}

void print_grid_table(const Grid *grid) {
    Table table = measure(grid);
    print_title(grid);
    putchar('\n');
    print_caveats(caveats_as_json(grid->sweep->caveats));
    print_row(&table, SIZE_MAX);
    putchar('\n');
    for (size_t point = 0, next = 0; point < grid->sweep->point_count; point++) {
        if (!point_at(grid, point)->cells)
            continue;
        print_row(&table, point);
        bool is_anomaly =
            next < grid->sweep->anomaly_count && grid->sweep->anomalies[next].larger == point;
        next += is_anomaly;
        puts(is_anomaly                              ? "  <- Belady's anomaly"
             : point_at(grid, point)->had_kill       ? "  <- cut short"
             : point_at(grid, point)->has_own_caveat ? "  <- caveat"
                                                     : "");
    }
    print_remarks(grid);
    free(table.widths);
}
