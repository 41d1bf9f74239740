# Two real Slurm clusters of one node, whose daemons see only a private loopback and end with the tests.
.PHONY: test-slurm
test-slurm:
	@$(NEED) $(BUILD_PACKAGES) python3-pytest python3-astropy slurmctld slurmd slurm-client munge iproute2 \
		slurmdbd slurm-wlm-mysql-plugin mariadb-server-core
	@$(MAKE) $(SUBMAKE_FLAGS) all
	$(if $(filter 0,$(shell id -u)),,sudo) unshare --net --pid --fork --kill-child --mount-proc \
		env PYTHONDONTWRITEBYTECODE=1 $(PYTEST) -p no:cacheprovider tests/slurm $(PYTEST_FLAGS)
