# VALIDATE_ONLY names some of the studies.
.PHONY: validate
validate: $(if $(VALIDATE_ONLY),,test-long)
	@$(NEED) $(BUILD_PACKAGES) python3-astropy python3-scipy python3-statsmodels python3-sklearn \
		python3-matplotlib python3-pywt iraf iraf-noao
	@$(MAKE) $(SUBMAKE_FLAGS) all
	TRENDFILT_BUILD=$(BUILD) PYTHONPATH=tests:$(BUILD)/python MPLBACKEND=agg \
		$(PYTHON) -B -m evidence $(VALIDATE_ONLY)
