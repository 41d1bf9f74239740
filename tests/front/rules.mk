# The front ends around a task of the tests' own.
TEST_PROGRAMS += $(BUILD)/tests/front/probe
TEST_PACKAGES += man-db bash-completion

$(BUILD)/probe_table.c: .make/task-table.sh tests/front/probe.par $(BUILD)/flags
	@$< c tests/front/probe.par >$@

$(BUILD)/tests/front/probe: $(call objects,task/main.c tests/front/probe.c $(BUILD)/probe_table.c) \
		$(BUILD)/internal.a
	$(link) $^ $(LIBS)
