# GLMGEN names glmgen's shared library, if there is one to compare with. BENCH_ONLY picks the
# cases whose names contain it.
BENCH_QUASAR ?= $(firstword $(wildcard $(TRENDFILT_SHARED)/data/spectra/boss_quasar_z2.62*.fits) \
	$(BUILD)/bench_quasar.fits)

$(BUILD)/tests/bench/bench: $(call objects,tests/bench/bench.c tests/bench/peer.c \
		tests/support/designs.c) $(BUILD)/internal.a
	$(link) $^ $(LIBS) -ldl

$(BUILD)/bench_quasar.fits:
	@$(NEED) python3-astropy
	@mkdir -p $(@D)
	$(PYTHON) tests/support/mock_quasar.py $@

PYTHON_BENCHES = $(foreach name,bayes python,$(if $(findstring $(BENCH_ONLY).,$(name).),$(name)))

.PHONY: bench
bench: $(BUILD)/tests/bench/bench all $(BENCH_QUASAR)
	$(if $(filter bayes python,$(BENCH_ONLY)),,$< '$(BENCH_QUASAR)' '$(GLMGEN)' '$(BENCH_ONLY)')
	@$(NEED) python3-astropy python3-pywt
	@for name in $(PYTHON_BENCHES); do TRENDFILT_BUILD=$(BUILD) PYTHONPATH=tests:$(BUILD)/python \
		$(PYTHON) -B tests/bench/$$name.py '$(BENCH_QUASAR)' || exit; done
