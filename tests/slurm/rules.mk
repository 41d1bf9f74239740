# A real one-node Slurm, whose daemons see only a private loopback and end with the tests.
.PHONY: test-slurm
test-slurm:
	@$(NEED) $(BUILD_PACKAGES) python3-pytest python3-astropy slurmctld slurmd slurm-client munge iproute2
	@$(MAKE) $(SUBMAKE_FLAGS) all
	$(if $(filter 0,$(shell id -u)),,sudo) unshare --net --pid --fork --kill-child --mount-proc \
		env PYTHONDONTWRITEBYTECODE=1 $(PYTEST) -p no:cacheprovider tests/slurm $(PYTEST_FLAGS)
