/* Belady's anomaly: more frames, and more faults. */
#pragma once

#include "cli/sweep/grid.h"

/* Two points of a series, with no finished one between them in size. */
typedef struct {
    size_t smaller, larger;
} Anomaly;

typedef struct {
    Anomaly *items; /* by the larger's number; the caller frees them */
    size_t count;
} Anomalies;

Anomalies find_anomalies(const Grid *grid);
/* "Belady's anomaly with os.policy=fifo: 9 faults with 3 frames, but 10 with 4" */
MmusimError anomaly_text(const Grid *grid, Anomaly anomaly);
