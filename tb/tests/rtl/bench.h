/* Runs requests through the C model's MMU, and notes for each cycle what goes into rtl/mmu.sv and
 * what must come out. Inputs that should not matter are random. */
#pragma once

#include "rtl/vectors.h"

/* The bits of an entry, from the RISC-V privileged specification. */
enum { V = 1, R = 2, W = 4, X = 8, U = 0x10, G = 0x20, A = 0x40, D = 0x80, PPN_SHIFT = 10 };

typedef struct Bench Bench;

typedef struct {
    unsigned scope;
    Address address;
    unsigned asid;
} Fence;

/* What befalls a request at one of its steps: its lookups, the start of its walk, and its accesses.
 * The request is then seen through to its answer. */
typedef struct {
    enum {
        UPSET_NONE,
        UPSET_FENCE,
        UPSET_RESET,
        UPSET_WITHDRAWAL,
        UPSET_BUS_ERROR,
        UPSET_RIVAL_WRITE,
        UPSET_KINDS
    } kind;
    unsigned step; /* from 0; if this step cannot suffer it, the next that can */
    Fence fence;
    uint64_t flipped; /* bits that software changes meanwhile, in the entry being accessed */
} Upset;

typedef struct {
    unsigned cause;
    Address physical;
    unsigned reads, writes;
} Answer;

/* With a seed of 0, memory never stalls. */
Bench *bench_of(const char *settings, uint64_t seed);
Machine *bench_machine(const Bench *bench);
const Vectors *bench_vectors(const Bench *bench);

uint64_t bench_peek(const Bench *bench, Address address);
void bench_poke(Bench *bench, Address address, uint64_t entry);
Answer bench_translate(Bench *bench, MmusimRequest request, Upset upset);
void bench_fence(Bench *bench, Fence fence);
/* In the cycle of the last answer, if that came from a TLB. */
void bench_fence_at_once(Bench *bench, Fence fence);
