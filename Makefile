CARGO ?= cargo

# Rust links through gcc's `cc`.
BUILD_PACKAGES := llvm-22-dev clang-22 gcc
TEST_PACKAGES := clang-19 clang-14 csmith libcsmith-dev libclang-rt-22-dev

.PHONY: build demo test setup setup-build

build: setup-build
	$(CARGO) build --release

# The example has a fault, so success is exit code 1: a finding.
demo: build
	$(CARGO) run --release --quiet -- --mmio 0x40000000-0x400fffff examples/firmware/console.c \
	  -- --target=thumbv7em-none-eabi -ffreestanding; test $$? -eq 1
	@echo "That fault is in the example on purpose. Change > to >= in receive_packet and it is gone."

test: setup
	$(CARGO) test

setup:
	@scripts/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES)

setup-build:
	@scripts/install-packages $(BUILD_PACKAGES)
