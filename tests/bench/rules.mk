# GLMGEN names glmgen's shared library, if there is one to compare with, and WOTAN a checkout of
# wotan. BENCH_ONLY picks the cases whose names contain it.
BENCH_QUASAR ?= $(firstword $(wildcard $(TRENDFILT_SHARED)/data/spectra/boss_quasar_z2.62*.fits) \
	$(BUILD)/bench_quasar.fits)

$(BUILD)/tests/bench/bench: $(call objects,tests/bench/bench.c tests/bench/peer.c \
		tests/support/designs.c) $(BUILD)/internal.a
	$(link) $^ $(LIBS) -ldl

$(BUILD)/bench_quasar.fits:
	@$(NEED) python3-astropy
	@mkdir -p $(@D)
	$(PYTHON) tests/support/mock_quasar.py $@

# The baseline of the continuum's and tfmeasure's times is release 1.1.0, from this repository's history.
$(BUILD)/release/build/trendfilt:
	@mkdir -p $(BUILD)/release
	git archive 319e687 | tar -xC $(BUILD)/release
	$(MAKE) $(SUBMAKE_FLAGS) -sC $(BUILD)/release BUILD=build

ALL_PYTHON_BENCHES = bayes combining continuum finding measure python
PYTHON_BENCHES = $(foreach name,$(ALL_PYTHON_BENCHES),$(if $(findstring $(BENCH_ONLY).,$(name).),$(name)))

.PHONY: bench
bench: $(BUILD)/tests/bench/bench all $(BENCH_QUASAR) \
		$(if $(filter continuum measure,$(PYTHON_BENCHES)),$(BUILD)/release/build/trendfilt)
	$(if $(filter $(ALL_PYTHON_BENCHES),$(BENCH_ONLY)),,$< '$(BENCH_QUASAR)' '$(GLMGEN)' '$(BENCH_ONLY)')
	@$(NEED) python3-astropy python3-pywt python3-scipy
	@for name in $(PYTHON_BENCHES); do TRENDFILT_BUILD=$(BUILD) PYTHONPATH=tests:$(BUILD)/python \
		$(PYTHON) -B tests/bench/$$name.py '$(BENCH_QUASAR)' || exit; done
