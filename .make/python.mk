# The Python package. PYTHONPATH=$(BUILD)/python uses it in place; "make wheel" packs it for pip.

WHEEL_PACKAGES = gcc libc6-dev librandom123-dev python3-pip python3-setuptools python3-wheel
TEST_PACKAGES += $(WHEEL_PACKAGES) git python3-venv python3-matplotlib python3-specutils \
	python3-pandas
MODULES := $(filter-out %/__pycache__,$(wildcard lib/python/trendfilt/*))

KEYWORDS = $(BUILD)/made/_keywords.py $(BUILD)/made/_keywords.pyi

.PHONY: wheel

all: $(BUILD)/python/trendfilt/libtrendfilt.so

$(KEYWORDS): $(BUILD)/made/_keywords.%: $(TABLE) $(MODULES)
	@$(call from_table,python,$(filter %.py,$(MODULES)))

$(BUILD)/python/trendfilt/py.typed: $(MODULES) $(KEYWORDS)
	@rm -rf $(@D) && mkdir -p $(@D) && cp $^ $(@D)

$(BUILD)/python/trendfilt/%.so: $(BUILD)/%.so $(BUILD)/python/trendfilt/py.typed
	@cp $< $@

wheel:
	@$(NEED) $(WHEEL_PACKAGES)
	$(PYTHON) -m pip wheel --no-build-isolation --no-deps --no-index --wheel-dir $(BUILD) ./lib/python
