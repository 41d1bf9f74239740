"""trendfilt-slurm on a real Slurm. Run by `make test-slurm`, which makes the private network."""
import os
import socket
import subprocess

import pytest

from support.survey import FAST, assert_same_results, read_summary, write_series, write_survey
from support.terminal import wait_until

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=ALL Default=YES State=UP
"""


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


@pytest.fixture(scope="module", autouse=True)
def cluster(tmp_path_factory):
    routes = output_of("ip", "-o", "address") + output_of("ip", "route")
    assert not routes, "this is not a new network namespace; run make test-slurm"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # With 127.0.0.1 alone, getaddrinfo(AI_ADDRCONFIG) takes the host to have no IPv4.
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)

    folder = tmp_path_factory.mktemp("cluster")
    host = socket.gethostname().split(".")[0]
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder))
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    daemons = [subprocess.Popen(
        ["/usr/sbin/munged", "--foreground", "--force", f"--socket={folder}/munge.socket",
         *(f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed"))])]
    try:
        wait_until((folder / "munge.socket").exists, "munge")
        daemons += [subprocess.Popen([f"/usr/sbin/{name}", "-D"])
                    for name in ("slurmctld", "slurmd")]
        wait_until(lambda: output_of("sinfo", "-h", "-o", "%t") == "idle", "the node")
        yield
    finally:
        for daemon in reversed(daemons):
            daemon.kill()
            daemon.wait()


def wait_for_jobs():
    wait_until(lambda: not output_of("squeue", "-h"), "the queue to empty", 300)


def test_array_equals_one_run_and_names_a_bad_file(run, tmp_path):
    write_survey(tmp_path, 7)
    (tmp_path / "s3.csv").write_text("not a table")
    (tmp_path / "whole").mkdir()
    run("trendfilt", "@list", "whole", *FAST, summary="whole/summary.csv", status=1)

    folder = tmp_path / "it's out"
    run("trendfilt-slurm", "submit", "list", folder, "nparts=3", *FAST, "--", "--time=5")
    wait_for_jobs()
    rows = assert_same_results(folder, tmp_path / "whole")
    assert [row["INPUT"] for row in rows if row["STATUS"] != "OK"] == ["s3.csv"]
    report = run("trendfilt-slurm", "gather", folder, status=1).stdout
    assert "s3.csv" in report and "7 rows, 1 failed" in report

    assert "other parameters" in run("trendfilt-slurm", "submit", "list", folder, status=2).stderr
    write_series(tmp_path / "s3.csv", seed=3)
    logs = [(folder / f"slurm/{part}.log").read_text() for part in (1, 3)]
    run("trendfilt-slurm", "submit", "list", folder, "nparts=3", *FAST, "--", "--wait")
    assert [row["STATUS"] for row in read_summary(folder)] == ["OK"] * 7
    assert logs == [(folder / f"slurm/{part}.log").read_text() for part in (1, 3)]


def test_killed_part_is_named_and_resumes_without_loss_or_repeats(run, tmp_path):
    write_survey(tmp_path, 7)
    write_series(tmp_path / "s3.csv", seed=3, n=200_000)  # keeps part 2, s2 and s3, busy
    words = ["df=40", "nboot=100", "nparts=3"]
    folder = tmp_path / "out"
    job = run("trendfilt-slurm", "submit", "list", folder, *words).stdout.split()[3].rstrip(".")
    assert "still work" in run("trendfilt-slurm", "submit", "list", folder, *words, status=1).stderr
    wait_until((folder / "s2_tf.fits").exists, "part 2 to start")
    subprocess.run(["scancel", "--full", "--signal=KILL", f"{job}_2"], check=True)
    wait_for_jobs()

    rows = read_summary(folder)
    assert len(rows) == 7 and not (folder / "s3_tf.fits").exists()
    assert {row["INPUT"]: row["STATUS"][:21] for row in rows if row["STATUS"] != "OK"} == {
        "s2.csv": "part 2 did not finish", "s3.csv": "part 2 did not finish"}
    before = {path: path.stat().st_mtime_ns for path in folder.glob("*.fits")}

    run("trendfilt-slurm", "submit", "list", folder, *words)
    wait_for_jobs()
    assert len(before) == 6 and before == {path: path.stat().st_mtime_ns for path in before}
    (tmp_path / "whole").mkdir()
    run("trendfilt", "@list", "whole", *words[:2], summary="whole/summary.csv")
    assert_same_results(folder, tmp_path / "whole")
    assert "7 rows, 0 failed" in run("trendfilt-slurm", "submit", "list", folder, *words).stdout


@pytest.mark.parametrize("words, status, reason", [
    (["absent", "out"], 2, "cannot read the list"),
    (["list", "out", "degree=9"], 2, "degree=9"),
    (["twice", "out"], 2, "would both be written"),
    (["list", "out", "--", "--partition=absent"], 1, "sbatch refused")])
def test_wrong_submission_queues_nothing(run, tmp_path, words, status, reason):
    write_survey(tmp_path, 2)
    (tmp_path / "twice").write_text("s0.csv\ns0.csv\n")
    assert reason in run("trendfilt-slurm", "submit", *words, status=status).stderr
    assert not output_of("squeue", "-h")
