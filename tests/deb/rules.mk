# The Debian package, really installed and removed, in a view of this system that ends with the tests.
TEST_PACKAGES += $(DEB_PACKAGES)

.PHONY: test-deb
test-deb:
	@$(NEED) $(BUILD_PACKAGES) $(TEST_PACKAGES) lintian
	@$(MAKE) $(SUBMAKE_FLAGS) deb-file
	$(if $(filter 0,$(shell id -u)),,sudo) unshare --mount --net --pid --fork --kill-child \
		--mount-proc tests/deb/overlay.sh \
		env PYTHONDONTWRITEBYTECODE=1 $(PYTEST) -p no:cacheprovider tests/deb $(PYTEST_FLAGS)
