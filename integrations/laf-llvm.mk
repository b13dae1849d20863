# Adds the goal `laf-check` to a GNU makefile: include this file anywhere in it.

LAF_LLVM ?= laf-llvm
# Options for `laf-llvm build`.
LAF_FLAGS ?=
# What to build and analyse. Empty means the default goal.
LAF_GOALS ?=

laf_default_goal := $(.DEFAULT_GOAL)
laf_makefile := $(firstword $(MAKEFILE_LIST))

.PHONY: laf-check
ifdef LAF_IS_WATCHING
# The goals may themselves depend on laf-check.
laf-check: ;
else
# Everything is made again, because a plain `make` may have compiled some of it unseen.
laf-check:
	"$(LAF_LLVM)" build $(LAF_FLAGS) -- $(MAKE) -f $(laf_makefile) --always-make LAF_IS_WATCHING=1 $(LAF_GOALS)
endif

.DEFAULT_GOAL := $(laf_default_goal)
