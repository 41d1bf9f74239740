# make            builds into build/, and installs nothing
# make demo       installs missing Debian packages, builds, and fits a mock quasar
# make test       installs missing Debian packages, and runs the tests
# make lint       runs the formatters' checks and the linters; FILES=... narrows it
# make install    into PREFIX, under DESTDIR; also uninstall, dist and clean
# make deb        builds the Debian package; make wheel, the Python one

BUILD = build
# -g1 is enough for backtraces and profiles, and compiles sooner than -g.
CFLAGS ?= -O2 -g1
PKG_CONFIG ?= pkg-config
PYTHON = /usr/bin/python3

VERSION := $(shell sed -n 's/^.define TF_VERSION "\(.*\)"/\1/p' lib/trendfilt.h)
SONAME = libtrendfilt.so.$(firstword $(subst ., ,$(VERSION)))

# In a recipe, "@$(NEED) PACKAGE..." installs what is missing. What depends on those packages
# must then be built by a fresh $(MAKE).
NEED = .make/need.sh
BUILD_PACKAGES = gcc libc6-dev pkg-config libcfitsio-dev wcslib-dev zlib1g-dev librandom123-dev \
	libbz2-dev libexpat1-dev libcairo2-dev libxpa-dev fonts-dejavu-core

sources = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
objects = $(1:%.c=$(BUILD)/obj/%.o)

# libtrendfilt. lib/base/file serves only the program.
NUMERIC_SOURCES := $(sort $(wildcard lib/base/*.c)) \
	$(call sources,$(addprefix lib/,base/string base/data curve solve model bayes stats mask table continuum find measure combine api))
OTHER_SOURCES := $(filter-out $(NUMERIC_SOURCES) task/main.c,$(call sources,lib task))

# A task is a section of the table of parameters with a source of the same name. The first also
# answers to unknown names.
TASKS := $(filter $(patsubst task/%.c,%,$(wildcard task/*.c)),\
	$(shell sed -n 's/^\[\(.*\)\]$$/\1/p' par/parameters.txt))
PAR_FILES = $(TASKS:%=$(BUILD)/made/%.par)
MADE_HEADERS = $(BUILD)/made/fields.h $(BUILD)/made/entries.h
TASK_LINKS = $(filter-out trendfilt,$(TASKS))

LIBRARIES = cfitsio wcslib zlib expat cairo
HAVE_XPA := $(shell $(CC) $(CPPFLAGS) -include xpa.h -E -x c /dev/null >/dev/null 2>&1 && echo yes)
LIBRARY_CFLAGS := $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(LIBRARIES) 2>/dev/null))
LIBS := $(shell $(PKG_CONFIG) --libs $(LIBRARIES) 2>/dev/null) -lbz2 $(if $(HAVE_XPA),-lxpa) -lm

SOURCE_FLAGS = -std=c11 -D_XOPEN_SOURCE=700 -D_FILE_OFFSET_BITS=64 $(if $(HAVE_XPA),-DTF_HAVE_XPA) \
	-Wall -Wextra -pthread -fopenmp-simd -Ilib -Itask -Itests -I$(BUILD) $(LIBRARY_CFLAGS) $(CPPFLAGS)
# Contraction is off so that rounding does not depend on the compiler's choices.
ALL_CFLAGS = $(SOURCE_FLAGS) -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno $(CFLAGS)
NUMERIC_CFLAGS ?= -O3 -fno-trapping-math

# Flags of single files, which are called only after a check of the processor.
# The AVX2 engine has its own vector loops, and is slower if the compiler pairs up its scalar sums.
ON_X86_64 := $(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null))
FLAGS_lib/solve/engine_avx2.c = $(if $(ON_X86_64),-mavx2 -mfma -ffp-contract=fast \
	-fno-tree-slp-vectorize)
FLAGS_lib/bayes/kernel_avx2.c = $(if $(ON_X86_64),-mavx2)
FLAGS_lib/bayes/kernel_avx512.c = $(if $(ON_X86_64),-mavx512f -mavx512dq -mprefer-vector-width=512)
FLAGS_lib/continuum/model/kernel_avx2.c = $(FLAGS_lib/bayes/kernel_avx2.c)
FLAGS_lib/continuum/model/kernel_avx512.c = $(FLAGS_lib/bayes/kernel_avx512.c)
compile = $(CC) $(ALL_CFLAGS) $(if $(filter $(1),$(NUMERIC_SOURCES)),$(NUMERIC_CFLAGS)) $(FLAGS_$(1))

.PHONY: all clean FORCE
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/trendfilt $(TASK_LINKS:%=$(BUILD)/%) $(BUILD)/libtrendfilt.a $(BUILD)/libtrendfilt.so

# These two files change only when their text does, and what depends on them is then rebuilt.
record = mkdir -p $(@D) && text='$(subst ','\'',$(1))' && \
	{ [ "$$text" = "$$(cat $@ 2>/dev/null)" ] || { $(or $(2),true) && printf '%s\n' "$$text" >$@; }; }

$(BUILD)/flags: FORCE
	@$(call record,$(CC) $(ALL_CFLAGS) $(NUMERIC_CFLAGS) $(LDFLAGS) $(LIBS),\
		PKG_CONFIG='$(PKG_CONFIG)' LIBRARY_ONLY=$(LIBRARY_ONLY) .make/probe.sh $(CC) $(CPPFLAGS))

$(BUILD)/sources: FORCE
	@$(call record,$(NUMERIC_SOURCES) $(OTHER_SOURCES) $(TASKS))

# What .make/parameters/$(1).awk makes of the table. A file changes only when its text does.
TABLE = par/parameters.txt $(wildcard .make/parameters/*)
from_table = mkdir -p $(@D) && awk -v wanted=$* -f .make/parameters/read.awk \
	-f .make/parameters/$(1).awk par/parameters.txt $(2) >$@.new && \
	if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

$(BUILD)/made/%.par: $(TABLE)
	@$(call from_table,par)

$(MADE_HEADERS): $(BUILD)/made/%.h: $(TABLE)
	@$(call from_table,c)

$(BUILD)/obj/%.o: %.c $(BUILD)/flags | $(MADE_HEADERS)
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(call compile,$<) -MMD -MP -c $< -o $@

$(BUILD)/task_table.c: .make/task-table.sh $(PAR_FILES) $(wildcard par/* help/*.hlp) $(BUILD)/sources
	@$< c $(PAR_FILES) >$@

$(BUILD)/libtrendfilt.a: $(call objects,$(NUMERIC_SOURCES))
$(BUILD)/internal.a: $(call objects,$(NUMERIC_SOURCES) $(OTHER_SOURCES))
$(BUILD)/libtrendfilt.a $(BUILD)/internal.a: $(BUILD)/sources
	@echo "AR $@"
	@rm -f $@ && $(AR) rcs $@ $(filter %.o,$^)

link = @mkdir -p $(@D) && echo "LD $@" && $(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@

$(BUILD)/libtrendfilt.so.$(VERSION): $(call objects,$(NUMERIC_SOURCES)) $(BUILD)/sources
	$(link) -shared -Wl,-soname,$(SONAME) $(filter %.o,$^) -lm

$(BUILD)/libtrendfilt.so: $(BUILD)/libtrendfilt.so.$(VERSION)
	@ln -sf $(<F) $(BUILD)/$(SONAME) && ln -sf $(SONAME) $@

$(BUILD)/trendfilt: $(call objects,task/main.c $(BUILD)/task_table.c) $(BUILD)/internal.a
	$(link) $^ $(LIBS)

$(TASK_LINKS:%=$(BUILD)/%): | $(BUILD)/trendfilt
	@ln -sf trendfilt $@

clean:
	rm -rf $(BUILD)

include $(wildcard tests/*/rules.mk .make/*.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
