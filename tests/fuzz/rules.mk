# "make fuzz" runs each fuzzer for FUZZ_SECONDS; FUZZERS picks some. A fuzzer NAME is NAME.c, and
# starts from the lines of seeds/NAME.txt. What it learns, and any input that fails, stays in
# $(BUILD)/fuzz; give such an input to the fuzzer as its argument to repeat the failure.
FUZZ_SECONDS ?= 60
FUZZERS ?= $(patsubst tests/fuzz/%.c,%,$(wildcard tests/fuzz/*.c))
FUZZ_CFLAGS = -O1 -g $(SANITIZERS) -fsanitize=fuzzer-no-link -Wno-pass-failed
# No fuzzer calls the solvers, which clang takes many minutes to instrument.
FUZZ_NUMERIC_CFLAGS = -O0 -fno-sanitize=all

.PHONY: fuzz
fuzz:
	@$(NEED) $(BUILD_PACKAGES) clang libclang-rt-dev libomp-dev
	@$(MAKE) $(SUBMAKE_FLAGS) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(FUZZ_CFLAGS)' \
		NUMERIC_CFLAGS='$(FUZZ_NUMERIC_CFLAGS)' $(FUZZERS:%=fuzz-%)

$(BUILD)/%_fuzzer: $(call objects,tests/fuzz/%.c $(BUILD)/task_table.c) $(BUILD)/internal.a
	$(link) -fsanitize=fuzzer $^ $(LIBS)

# A seed is a line, with printf's escapes.
fuzz-%: $(BUILD)/%_fuzzer FORCE
	@mkdir -p $(BUILD)/$*_corpus
	@n=0; while IFS= read -r seed; do \
		n=$$((n + 1)); printf '%b' "$$seed" >$(BUILD)/$*_corpus/seed$$n; \
	done <tests/fuzz/seeds/$*.txt
	@echo "Fuzzing $* for $(FUZZ_SECONDS) s"
	@$< -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -len_control=20 -timeout=10 \
		-artifact_prefix=$(BUILD)/$*_ \
		$(BUILD)/$*_corpus >$(BUILD)/$*.log 2>&1 || { tail -n 60 $(BUILD)/$*.log; exit 1; }
	@echo "$*: $$(tail -n 1 $(BUILD)/$*.log)"
