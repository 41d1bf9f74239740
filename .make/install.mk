# The IRAF package, installation and the source archive.

PREFIX ?= /usr/local
BINDIR = $(PREFIX)/bin
LIBDIR = $(PREFIX)/lib
INCLUDEDIR = $(PREFIX)/include
DOCDIR = $(PREFIX)/share/doc/trendfilt
MANDIR = $(PREFIX)/share/man
COMPLETIONDIR = $(PREFIX)/share/bash-completion/completions
IRAFDIR = $(PREFIX)/lib/iraf/extern/trend

# The package is laid out in the build as it is when installed, so IRAF can use either.
PACKAGE = $(BUILD)/trend
SCRIPTS := $(wildcard task/scripts/*)
COMMANDS = $(filter trendfilt-%,$(notdir $(SCRIPTS)))
PACKAGE_PARS := $(filter-out par/trend.% %.txt,$(wildcard par/*)) $(TASKS:%=par/%.par)
PACKAGE_HELP := $(wildcard help/*.hlp help/*.hd)
MANUAL := $(wildcard README.md) $(shell find help -type f ! -name '*.hlp' ! -name '*.hd')
task_table = .make/task-table.sh $(1) $(PAR_FILES)

.PHONY: install uninstall dist

all: $(PACKAGE)/trend.cl $(COMMANDS:%=$(BUILD)/%) \
	$(if $(shell command -v irafcl),$(PACKAGE)/lib/helpdb.mip)

$(PACKAGE)/trend.cl: $(wildcard par/*) $(PAR_FILES) $(PACKAGE_HELP) $(SCRIPTS) .make/task-table.sh \
	.make/ds9-menu.sh .make/short-names.awk $(BUILD)/sources
	@echo "IRAF package $(PACKAGE)"
	@rm -rf $(PACKAGE) && mkdir -p $(addprefix $(PACKAGE)/,bin help lib par)
	@cp $(SCRIPTS) $(PACKAGE)/bin && ln -s ../../trendfilt $(PACKAGE)/bin/x_trend.e
	@cp $(PACKAGE_HELP) $(PACKAGE)/help
	@cp $(filter-out %.txt,$(wildcard par/*)) $(PACKAGE)/par && mv $(PACKAGE)/par/trend.* $(PACKAGE)
	@for task in $(TASKS); do \
		awk -f .make/short-names.awk $(BUILD)/made/$$task.par $(BUILD)/made/$$task.par \
		>$(PACKAGE)/par/$$task.par || exit; done
	@.make/ds9-menu.sh $(BUILD) >$(PACKAGE)/par/trendfilt.ds9
	@$(call task_table,hd) >$(PACKAGE)/help/trend.hd
	@$(call task_table,men) | sort -b >$(PACKAGE)/help/trend.men
	@$(call task_table,cl) | sed '/^# The build declares/r /dev/stdin' par/trend.cl >$@

# A broken IRAF costs the help index, not the build.
$(PACKAGE)/lib/helpdb.mip: $(PACKAGE)/trend.cl
	-@task/scripts/mkhelpdb $(PACKAGE) $@

$(COMMANDS:%=$(BUILD)/%): | $(PACKAGE)/trend.cl
	@ln -sf trend/bin/$(@F) $@

# A destination, quoted for the shell. Links are relative, so that they hold under DESTDIR.
home_of = $(if $(filter ~/%,$(firstword $(1))),$(HOME)$(patsubst ~/%,/%,$(1)),$(1))
absolute = $$(realpath -ms "$(call home_of,$(1))")
to = "$(DESTDIR)$(call absolute,$(1))"
relative_link = ln -sfn "$$(realpath -m --relative-to=$(call to,$(2)) $(call to,$(1)))" \
	$(call to,$(2))/$(3)
LIBRARY_FILES = libtrendfilt.a libtrendfilt.so.$(VERSION) $(SONAME) libtrendfilt.so

install: all
	@install -d $(call to,$(BINDIR)) $(call to,$(LIBDIR))/pkgconfig $(call to,$(INCLUDEDIR)) \
		$(call to,$(IRAFDIR)) $(call to,$(MANDIR))/man1 $(call to,$(COMPLETIONDIR))
	@install -m 755 $(BUILD)/trendfilt $(call to,$(BINDIR))
	@for task in $(TASK_LINKS); do ln -sf trendfilt $(call to,$(BINDIR))/$$task || exit; done
	@install -m 644 lib/trendfilt.h $(call to,$(INCLUDEDIR))
	@install -m 644 $(BUILD)/libtrendfilt.a $(BUILD)/libtrendfilt.so.$(VERSION) $(call to,$(LIBDIR))
	@ln -sf libtrendfilt.so.$(VERSION) $(call to,$(LIBDIR))/$(SONAME)
	@ln -sf $(SONAME) $(call to,$(LIBDIR))/libtrendfilt.so
	@{ printf '%s=%s\n' libdir "$(call absolute,$(LIBDIR))" includedir \
		"$(call absolute,$(INCLUDEDIR))" | sed 's/ /\\ /g'; \
		sed 's/@VERSION@/$(VERSION)/' lib/trendfilt.pc.in; } >$(call to,$(LIBDIR))/pkgconfig/trendfilt.pc
	@chmod 644 $(call to,$(LIBDIR))/pkgconfig/trendfilt.pc
	@for file in $$(cd $(PACKAGE) && find . -type f); do \
		case $$file in ./bin/*) mode=755 ;; *) mode=644 ;; esac; \
		install -D -m $$mode $(PACKAGE)/$$file $(call to,$(IRAFDIR))/$$file || exit; done
	@.make/ds9-menu.sh "$(call absolute,$(BINDIR))" >$(call to,$(IRAFDIR))/par/trendfilt.ds9
	@$(call relative_link,$(BINDIR)/trendfilt,$(IRAFDIR)/bin,x_trend.e)
	@for name in $(COMMANDS); do \
		$(call relative_link,$(IRAFDIR)/bin/$$name,$(BINDIR),$$name) || exit; done
	@for file in $(MANUAL); do install -D -m 644 $$file $(call to,$(DOCDIR))/$$file || exit; done
	@install -m 644 $(PROGRAMS:%=$(SHARE)/man/man1/%.1) $(call to,$(MANDIR))/man1
	@install -m 644 $(SHARE)/completion.bash $(call to,$(COMPLETIONDIR))/trendfilt
	@for name in $(TASK_LINKS) $(COMMANDS); do \
		ln -sf trendfilt $(call to,$(COMPLETIONDIR))/$$name || exit; done
	@echo "Installed in $(DESTDIR)$(PREFIX). For IRAF and PyRAF, each user runs trendfilt-register."

# Only what was installed goes: a file of the user's, and the folder that holds it, stay.
uninstall:
	@$(if $(DESTDIR),,.make/unregister.sh $(call to,$(BINDIR)) $(call to,$(IRAFDIR)))
	@for name in $(PROGRAMS); do rm -f $(call to,$(BINDIR))/$$name \
		$(call to,$(MANDIR))/man1/$$name.1 $(call to,$(COMPLETIONDIR))/$$name; done
	@for name in $(LIBRARY_FILES) pkgconfig/trendfilt.pc; do rm -f $(call to,$(LIBDIR))/$$name; done
	@rm -f $(call to,$(INCLUDEDIR))/trendfilt.h
	@for name in $(SCRIPTS:task/scripts/%=bin/%) bin/x_trend.e $(PACKAGE_HELP) $(PACKAGE_PARS) \
		help/trend.hd help/trend.men lib/helpdb.mip trend.cl trend.par; do \
		rm -f $(call to,$(IRAFDIR))/$$name; done
	@for name in $(MANUAL); do rm -f $(call to,$(DOCDIR))/$$name; done
	@for folder in $(call to,$(IRAFDIR)) $(call to,$(DOCDIR)); do \
		[ ! -d "$$folder" ] || find "$$folder" -depth -type d -empty -delete; done
	@echo "Removed from $(DESTDIR)$(PREFIX)."

# The files that git tracks; outside a clone, all but those that a build or a test leaves.
DIST = trendfilt-$(VERSION)
dist:
	@mkdir -p $(BUILD)
	@if [ -e .git ]; then git ls-files; else find . -type f ! -path './build/*' \
		! -path '*/__pycache__/*' ! -path './.*_cache/*' -printf '%P\n' | sort; fi >$(BUILD)/dist-files
	@tar -czf $(BUILD)/$(DIST).tar.gz --owner=0 --group=0 --transform 's,^,$(DIST)/,S' \
		-T $(BUILD)/dist-files
	@echo "$(BUILD)/$(DIST).tar.gz"
