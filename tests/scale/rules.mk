# SCALE=0.01 tries the benchmarks at a hundredth of their size; SCALE_ONLY names some of them.
SCALE ?= 1

.PHONY: bench-scale
bench-scale: all
	@$(NEED) python3-astropy time
	TRENDFILT_BUILD=$(BUILD) PYTHONPATH=tests /usr/bin/python3 -B tests/scale/scale.py \
		--scale $(SCALE) $(SCALE_ONLY)
