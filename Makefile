CARGO ?= cargo
ANALYSER := $(CARGO) run --release --quiet --

# Rust links through gcc's `cc`, and Z3 needs its C++ library.
BUILD_PACKAGES := llvm-22-dev clang-22 libz3-dev g++
TEST_PACKAGES := clang-19 clang-14 csmith libcsmith-dev libclang-rt-22-dev z3 cvc5
TEST_PACKAGES += gcc-arm-none-eabi libnewlib-arm-none-eabi cmake ninja-build ccache lld-22 chromium firefox-esr
TEST_PACKAGES += dpkg-dev groff-base gcc-avr avr-libc gcc-riscv64-unknown-elf
TEST_PACKAGES += qemu-system-arm qemu-system-misc simavr arduino-core-avr libstdc++-arm-none-eabi-dev

.PHONY: bench build check deb demo fuzz install test test-install setup setup-build

build: setup-build
	$(CARGO) build --release

install: setup-build
	$(CARGO) install --locked --path .

deb: build
	@scripts/install-packages dpkg-dev
	scripts/make-deb target/release/laf-llvm target

# The variant has faults, so success for it is exit code 1: a finding.
demo: build
	@scripts/install-packages gcc-arm-none-eabi
	$(MAKE) -s -C examples/firmware clean
	cd examples/firmware && $(ANALYSER) build -- make -s firmware.elf
	@echo; echo "Now the same firmware with two faults, a race and an overrun:"
	cd examples/firmware && $(ANALYSER) build --image faulty.elf -- make -s faulty.elf; test $$? -eq 1
	@$(MAKE) -s -C examples/firmware clean

# The quick part of .ci/run. It leaves out the differential tests, and all that needs more than the build packages.
check: setup-build
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets -- -D warnings
	$(CARGO) test --lib --test command_line --test eval --test header --test layers --test panics \
	  -- --skip differential:: --skip csmith
	$(CARGO) test --test cases -- c-tests/core --skip ::clang-14 --skip ::clang-19
	$(CARGO) test --test cases -- llvm-tests

test: setup
	$(CARGO) test

test-install: setup
	@scripts/install-packages git llvm-19-dev
	scripts/test-install

# Measures laf-llvm beside Eva. ARGS can name folders of programs; ARGS=--help lists the rest.
bench: setup-build
	@scripts/install-packages frama-c-base time
	$(CARGO) bench --bench compare -- $(ARGS)

# Compares the analysis with concrete runs of PROGRAMS random programs from SEED on, or of the one kept in CASE.
fuzz: setup
	LAF_FUZZ_PROGRAMS=$(PROGRAMS) LAF_FUZZ_SEED=$(SEED) LAF_FUZZ_CASE=$(CASE) \
	  $(CARGO) test --lib the_analysis_allows_for_every_run -- --nocapture

setup:
	@scripts/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES) $(MORE_PACKAGES)

setup-build:
	@scripts/install-packages $(BUILD_PACKAGES)
