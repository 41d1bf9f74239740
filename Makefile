BUILD ?= build
CFLAGS ?= -O2 -g
PACKAGES = cfitsio wcslib zlib cairo

NUMERIC_FOLDERS = base curve solve model stats
NUMERIC_SOURCES = $(wildcard $(NUMERIC_FOLDERS:%=lib/%/*.c))
OTHER_SOURCES = $(filter-out $(NUMERIC_SOURCES) task/main.c,$(wildcard lib/*/*.c task/*.c task/*/*.c))
UNIT_SOURCES = $(wildcard tests/lib/test_*.c tests/lib/*/test_*.c)
SUPPORT_SOURCES = $(wildcard tests/support/*.c)

objects = $(1:%.c=$(BUILD)/obj/%.o)

# Contraction is off so that the vector and portable code round alike.
ALL_CFLAGS = -std=c11 -D_XOPEN_SOURCE=700 -Wall -Wextra -fopenmp -fPIC -fvisibility=hidden \
	-ffp-contract=off -fno-math-errno -Ilib -Itask -Itests \
	$(shell pkg-config --cflags $(PACKAGES)) $(CPPFLAGS) $(CFLAGS)
LIBS = $(shell pkg-config --libs $(PACKAGES)) -lxpa -lm

all: $(BUILD)/internal.a

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/internal.a: $(call objects,$(NUMERIC_SOURCES) $(OTHER_SOURCES))
	rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(call objects,$(SUPPORT_SOURCES)) $(BUILD)/internal.a
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ -lcmocka $(LIBS) -o $@

.SECONDARY:
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
