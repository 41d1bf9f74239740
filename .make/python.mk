# The Python package. PYTHONPATH=$(BUILD)/python uses it in place; "make wheel" packs it for pip.

WHEEL_PACKAGES = gcc libc6-dev librandom123-dev python3-pip python3-setuptools python3-wheel
TEST_PACKAGES += $(WHEEL_PACKAGES) git python3-venv python3-matplotlib python3-specutils \
	python3-pandas
MODULES := $(filter-out %/__pycache__,$(wildcard lib/python/trendfilt/*))

.PHONY: wheel

all: $(BUILD)/python/trendfilt/libtrendfilt.so

$(BUILD)/python/trendfilt/libtrendfilt.so: $(BUILD)/libtrendfilt.so $(MODULES)
	@rm -rf $(@D) && mkdir -p $(@D) && cp $^ $(@D)

wheel:
	@$(NEED) $(WHEEL_PACKAGES)
	$(PYTHON) -m pip wheel --no-build-isolation --no-deps --no-index --wheel-dir $(BUILD) ./lib/python
