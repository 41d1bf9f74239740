# The demonstration, the tests and the linters. A tests/*/rules.mk may add to TEST_PACKAGES and to
# TEST_PROGRAMS, which are built before pytest runs.

TEST_PACKAGES += libcmocka-dev python3-pytest python3-pytest-xdist python3-astropy python3-scipy \
	python3-pil fitsverify poppler-utils iraf iraf-dev iraf-noao python3-pyraf python3-tk saods9 \
	xpa-tools xvfb xauth xdotool imagemagick parallel procps
LINT_PACKAGES = clang-format clang-tidy flake8 mypy shellcheck

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(shell find tests -name 'test_*.c')))
SUPPORT_SOURCES := $(wildcard tests/support/*.c)
JOBS := $(shell getconf _NPROCESSORS_ONLN)
SUBMAKE_FLAGS = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))
# The threads of NumPy's BLAS would only spin, and other packages' plugins are slow to load.
PYTEST = OPENBLAS_NUM_THREADS=1 PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 \
	TRENDFILT_BUILD=$(abspath $(BUILD)) $(PYTHON) -m pytest
IN_PARALLEL = -p xdist.plugin -n $(JOBS) --maxprocesses 8
LONG_TESTS = $(shell grep -rlE --include='test_*.py' 'mark\.long|^@sampled' tests)
SANITIZERS = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

.PHONY: demo test test-unit test-task test-long test-sanitized test-threads lint format

demo:
	@$(NEED) $(BUILD_PACKAGES) python3-astropy
	@$(MAKE) $(SUBMAKE_FLAGS) all
	@mkdir -p $(BUILD)/demo
	$(PYTHON) tests/support/mock_quasar.py $(BUILD)/demo/quasar.fits
	$(BUILD)/trendfilt $(BUILD)/demo/quasar.fits $(BUILD)/demo/quasar_tf.fits bayes+ \
		plotfile=$(BUILD)/demo/quasar.png clobber+
	@echo "The picture is $(BUILD)/demo/quasar.png"

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(call objects,$(SUPPORT_SOURCES)) $(BUILD)/internal.a
	$(link) $^ -lcmocka $(LIBS)

test:
	@$(NEED) $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) $(SUBMAKE_FLAGS) all $(UNIT_TESTS) $(TEST_PROGRAMS)
	@$(MAKE) --no-print-directory -j1 -k test-unit test-task

test-unit: $(UNIT_TESTS)
	@failed=; for test in $^; do echo "$$test"; $$test || failed="$$failed $$test"; done; \
		[ -z "$$failed" ] || { echo "Failed:$$failed"; exit 1; }

test-task: all $(TEST_PROGRAMS)
	$(PYTEST) $(IN_PARALLEL) --dist loadfile $(PYTEST_FLAGS)

test-long:
	@$(NEED) $(BUILD_PACKAGES) python3-pytest python3-pytest-xdist python3-astropy python3-scipy
	@$(MAKE) $(SUBMAKE_FLAGS) all
	$(PYTEST) $(IN_PARALLEL) -m long $(LONG_TESTS) $(PYTEST_FLAGS)

test-sanitized:
	@TRENDFILT_SANITIZED=1 UBSAN_OPTIONS=print_stacktrace=1 \
		LSAN_OPTIONS='suppressions="$(CURDIR)/tests/support/leaks.supp":print_suppressions=0' \
		$(MAKE) --no-print-directory test \
		BUILD=$(BUILD)/sanitized CFLAGS='-O1 -g $(SANITIZERS)' NUMERIC_CFLAGS=-O2

# The thread sanitizer needs its own build, and addresses that are not randomised.
test-threads:
	@$(NEED) $(BUILD_PACKAGES) python3-pytest python3-astropy
	@$(MAKE) $(SUBMAKE_FLAGS) all BUILD=$(BUILD)/threads CFLAGS='-O1 -g -fsanitize=thread' \
		NUMERIC_CFLAGS=
	TRENDFILT_SANITIZED=1 TRENDFILT_BUILD=$(abspath $(BUILD))/threads setarch -R $(PYTHON) -m pytest \
		tests/task/test_threads.py $(PYTEST_FLAGS)

FILES = $(shell find lib task tests .ci .make -type f ! -name '*.pyc')
C_FILES = $(filter %.c %.h,$(FILES))
PYTHON_FILES = $(filter %.py,$(FILES))
TYPED_FILES = $(foreach file,$(PYTHON_FILES),$(if $(filter test_%,$(notdir $(file))),,$(file)))
SHELL_FILES = $(shell grep -lE '^.!/.*/(env )?(ba)?sh$$' /dev/null $(FILES))
STRICT_SOURCES = $(filter lib/%.c task/%.c,$(FILES))

lint:
	@$(NEED) $(BUILD_PACKAGES) $(LINT_PACKAGES) libcmocka-dev python3-pytest python3-astropy
	@$(MAKE) $(SUBMAKE_FLAGS) -k lint-files

.PHONY: lint-files lint-format lint-python lint-shell
lint-files: lint-format lint-python lint-shell $(addprefix tidy/,$(filter %.c,$(FILES))) \
	$(STRICT_SOURCES:%=strict/%)

lint-format:
	@$(if $(C_FILES),clang-format --dry-run --Werror $(C_FILES))

# The package is checked in the build, where it has the modules that are made.
lint-python: $(BUILD)/python/trendfilt/py.typed
	@$(if $(PYTHON_FILES),$(PYTHON) -m flake8 $(PYTHON_FILES))
	@$(if $(strip $(TYPED_FILES)),MYPYPATH=$(BUILD)/python $(PYTHON) -m mypy \
		$(TYPED_FILES:lib/python/trendfilt/%=$(BUILD)/python/trendfilt/%))

lint-shell:
	@$(if $(SHELL_FILES),shellcheck $(SHELL_FILES))

tidy/%: FORCE $(MADE_HEADERS)
	@clang-tidy --quiet $* -- $(SOURCE_FLAGS) $(FLAGS_$*) -fno-caret-diagnostics

strict/%: FORCE $(MADE_HEADERS)
	@$(call compile,$*) -Werror -g0 -c $* -o /dev/null

format:
	clang-format -i $(C_FILES)
