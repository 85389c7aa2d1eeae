# A thin front door to CMake. `make help` lists the targets.

BUILD := build
JOBS := $(shell getconf _NPROCESSORS_ONLN)
MMUSIM := $(BUILD)/bin/mmusim

TRACE := traces/$(if $(filter synth,$(MAKECMDGOALS)),quicksort.lackey,eat-140.trace)
MACHINE = textbook
ENGINE = cosim
SET =
FORMAT =
WAVES =
WINDOW =
RTL =
RTL_MODE =
SHAPES =

# The scripts take these from the environment, exactly as typed, so no shell or make reads them.
$(foreach name,TRACE MACHINE ENGINE SET FORMAT WAVES WINDOW RTL RTL_MODE SHAPES,\
  $(eval override $(name) := $$(value $(name)))$(eval export $(name)))
export BUILD JOBS NO_INSTALL FUZZ_SECONDS FUZZ_SEED BASELINE
export MMUSIM_CACHE ?= $(abspath $(BUILD))/rtl-cache
MAKEFLAGS += --no-print-directory

# $(call compile,FOLDER,CMAKE OPTIONS,TARGET)
compile = scripts/compile $(1) $(JOBS) $(3) $(2)

.PHONY: all sim waves claims test test-slurm fuzz formal coverage mutate vectors synth dpi
.PHONY: lint format bench clean help
.SILENT:
.NOTPARALLEL:

all: ## build build/bin/mmusim
	scripts/install-deps build
	$(call compile,$(BUILD),,command)

sim: all ## co-simulate: [TRACE=] [MACHINE=] [SET="key=value ..."] [FORMAT=] [ENGINE=] [WAVES=] [WINDOW=] [RTL=] [RTL_MODE=]
	scripts/sim

waves: ## open the last waveform in GTKWave
	scripts/waves

claims: all ## measure the textbook's claims
	$(MMUSIM) claims

test: ## run all tests, and those of the model again under ASan and UBSan
	scripts/install-deps build test
	$(call compile,$(BUILD),-DMMUSIM_TESTS=ON -DMMUSIM_WERROR=ON,all)
	$(call compile,$(BUILD)/sanitized,-DMMUSIM_TESTS=ON -DMMUSIM_WERROR=ON -DMMUSIM_COSIM=OFF \
	  -DMMUSIM_SANITIZE=ON,all)
	ctest --test-dir $(BUILD) --verbose --no-tests=error
	ctest --test-dir $(BUILD)/sanitized --verbose --no-tests=error

test-slurm: all ## run a sweep on a one-node Slurm
	scripts/install-deps slurm
	tb/slurm/test

fuzz: all ## fuzz every parser: [FUZZ_SECONDS=60] each, [FUZZ_SEED=random]
	scripts/install-deps fuzz
	$(call compile,$(BUILD)/fuzz,-DCMAKE_C_COMPILER=clang -DMMUSIM_FUZZ=ON -DMMUSIM_COSIM=OFF \
	  -DMMUSIM_SANITIZE=ON,fuzzers)
	tb/fuzz/run

formal: ## prove the RTL's assertions
	scripts/install-deps formal
	tb/formal/run

coverage: vectors ## measure the line and toggle coverage of the RTL
	tb/vectors/coverage $(BUILD)/vectors/rtl_random.*

mutate: vectors ## make each one-token change to the RTL, and see that the tests catch it
	scripts/install-deps formal
	tb/vectors/mutate $(BUILD)/vectors

# What the directed and random tests play onto the RTL.
vectors:
	scripts/install-deps build test
	$(call compile,$(BUILD),-DMMUSIM_TESTS=ON -DMMUSIM_WERROR=ON,all)
	rm -rf $(BUILD)/vectors
	mkdir $(BUILD)/vectors
	KEEP_VECTORS="$(abspath $(BUILD))/vectors" $(BUILD)/bin/tests --filter 'rtl_@(directed|random)/*'

synth: all ## hit rate, area and clock on an iCE40: [SHAPES="entries:ways:policy ..."] [TRACE=] [FORMAT=]
	scripts/install-deps synth
	tb/synth/run

dpi: ## build the model as a DPI-C library, and run a SystemVerilog testbench on it
	scripts/install-deps build
	$(call compile,$(BUILD)/dpi,-DMMUSIM_COSIM=OFF -DCMAKE_POSITION_INDEPENDENT_CODE=ON,mmusim)
	tb/dpi/run

lint: ## clang-format, clang-tidy, Verilator and shellcheck
	scripts/install-deps build test lint
	$(call compile,$(BUILD),-DMMUSIM_TESTS=ON -DMMUSIM_WERROR=ON,all)
	scripts/lint

format: ## reformat the C and C++ sources
	scripts/install-deps lint
	scripts/lint --fix

bench: all ## check the speed and memory targets: [BASELINE=/path/to/older/mmusim]
	scripts/install-deps bench
	tb/bench/run

clean: ## remove all that was built
	rm -rf $(BUILD)

help: ## show this
	sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile
