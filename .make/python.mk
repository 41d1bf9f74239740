# The Python package. PYTHONPATH=$(BUILD)/python uses it in place; "make wheel" packs it for pip.

WHEEL_PACKAGES = gcc libc6-dev librandom123-dev python3-pip python3-setuptools python3-wheel
TEST_PACKAGES += $(WHEEL_PACKAGES) git python3-venv python3-matplotlib python3-specutils \
	python3-pandas mypy
MODULES := $(filter-out %/__pycache__,$(wildcard lib/python/trendfilt/*))
KEYWORDS = $(BUILD)/made/_keywords.py $(BUILD)/made/_keywords.pyi
PYTHON_PACKAGE = $(BUILD)/python/trendfilt

# The second library, for files, is built where all that it needs is found.
FILE_SOURCES := $(call sources,$(addprefix lib/,base/file fits read result files))
FILE_LIBRARIES = cfitsio wcslib zlib expat
FILE_LIBS := $(shell $(CC) $(CPPFLAGS) -include bzlib.h -E -x c /dev/null >/dev/null 2>&1 && \
	$(PKG_CONFIG) --libs $(FILE_LIBRARIES) 2>/dev/null)

.PHONY: package wheel sdist

all: package
package: $(PYTHON_PACKAGE)/libtrendfilt.so \
	$(if $(FILE_LIBS),$(PYTHON_PACKAGE)/libtrendfilt-files.so)
	@$(if $(FILE_LIBS),,rm -f $(PYTHON_PACKAGE)/libtrendfilt-files.so)

$(KEYWORDS): $(BUILD)/made/_keywords.%: $(TABLE) $(MODULES)
	@$(call from_table,python,$(filter %.py,$(MODULES)))

$(PYTHON_PACKAGE)/py.typed: $(MODULES) $(KEYWORDS)
	@rm -rf $(@D) && mkdir -p $(@D) && cp $^ $(@D)

$(PYTHON_PACKAGE)/%.so: $(BUILD)/%.so $(PYTHON_PACKAGE)/py.typed
	@cp $< $@

# For pip, these are to compile quickly.
ifdef LIBRARY_ONLY
LIBRARY_CFLAGS := $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(FILE_LIBRARIES) 2>/dev/null))
$(call objects,$(FILE_SOURCES)): private ALL_CFLAGS += -Og
endif

$(BUILD)/libtrendfilt-files.so: $(call objects,$(FILE_SOURCES)) $(BUILD)/libtrendfilt.a
	$(link) -shared -Wl,-Bsymbolic,--no-undefined $^ $(FILE_LIBS) -lbz2 -lm

wheel:
	@$(NEED) $(WHEEL_PACKAGES)
	$(PYTHON) -m pip wheel --no-build-isolation --no-deps --no-index --wheel-dir $(BUILD) ./lib/python

sdist:
	@$(NEED) $(WHEEL_PACKAGES)
	cd lib/python && $(PYTHON) -c 'import sys, setuptools.build_meta as m; m.build_sdist(sys.argv[1])' \
		'$(abspath $(BUILD))/sdist'
