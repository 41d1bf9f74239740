# The manual pages and the bash completion, which share/ makes from the .par and .hlp files.

SHARE = $(BUILD)/share
PROGRAMS = $(TASKS) $(COMMANDS)
awk_with = awk -v version=$(VERSION) $(patsubst %,-f .make/share/%.awk,$(1))

all: $(PROGRAMS:%=$(SHARE)/man/man1/%.1) $(SHARE)/completion.bash

$(SHARE)/man/man1/%.1: $(BUILD)/made/%.par help/%.hlp lib/trendfilt.h $(wildcard .make/share/*.awk)
	@mkdir -p $(@D)
	@$(call awk_with,par roff task-page) $< help/$*.hlp >$@

$(SHARE)/man/man1/%.1: task/scripts/% lib/trendfilt.h $(wildcard .make/share/*.awk)
	@mkdir -p $(@D)
	@$< --help | $(call awk_with,roff script-page) $< - >$@

$(SHARE)/completion.bash: $(PAR_FILES) $(wildcard .make/share/*) $(BUILD)/sources
	@mkdir -p $(@D)
	@{ sed 1d .make/share/completion.bash && \
		$(call awk_with,par completion-table) $(PAR_FILES); } >$@
