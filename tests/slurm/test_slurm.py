"""trendfilt-slurm on a real Slurm. Run by `make test-slurm`, which makes the private network."""
import os
import re
import socket
import subprocess

import numpy as np
import pytest
from astropy.io import fits

from support.results import write_cube
from support.survey import FAST, assert_same_results, read_summary, write_series, write_survey
from support.terminal import wait_until

CONFIGURATION = """
ClusterName={name}
SlurmctldPort={port}
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/{name}
SlurmdSpoolDir={folder}/{name}.spool
SlurmctldPidFile={folder}/{name}.pid
SlurmdPidFile={folder}/{name}.node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePass={folder}/munge.socket
NodeName={host} NodeAddr=127.0.0.1 Port={node_port} CPUs=2 RealMemory=4000
MaxArraySize={array_size}
FirstJobId={port}000
PartitionName=main Nodes=ALL Default=YES State=UP
"""
# --clusters finds a cluster through the accounting daemon.
ACCOUNTING = """
DbdHost=localhost
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
PidFile={folder}/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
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
    for name, port, size in ("near", 6810, 101), ("far", 6820, 11):
        (folder / f"{name}.conf").write_text(CONFIGURATION.format(
            host=host, folder=folder, name=name, port=port, node_port=port + 1, array_size=size))
    (folder / "slurmdbd.conf").write_text(ACCOUNTING.format(folder=folder))
    (folder / "munge.key").write_bytes(os.urandom(128))
    for name in "munge.key", "slurmdbd.conf":
        (folder / name).chmod(0o600)
    (folder / "database").mkdir()
    os.environ["SLURM_CONF"] = str(folder / "near.conf")
    daemons = []

    def start(name, *words):
        daemons.append(subprocess.Popen([f"/usr/sbin/{name}", *words]))

    try:
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket",
              *(f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")))
        start("mariadbd", "--no-defaults", "--user=root", "--skip-grant-tables",
              "--bind-address=127.0.0.1", f"--datadir={folder}/database",
              f"--socket={folder}/database.socket", "--innodb-flush-log-at-trx-commit=0")
        for name in "munge", "database":
            wait_until((folder / f"{name}.socket").exists, name)
        start("slurmdbd", "-D")
        wait_until(lambda: "Cluster" in output_of("sacctmgr", "list", "cluster"), "accounting")
        for name in "near", "far":
            for daemon in "slurmctld", "slurmd":
                start(daemon, "-D", "-f", folder / f"{name}.conf")
            wait_until(lambda: output_of("sinfo", "-M", name, "-h", "-o", "%t") == "idle", name)
        yield
    finally:
        for daemon in reversed(daemons):
            daemon.kill()
            daemon.wait()


def wait_for_jobs():
    wait_until(lambda: not output_of("squeue", "-h", "-M", "all"), "the queue to empty", 300)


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


def submit(run, *words, **options):
    """The ids of the arrays and, last, of the job that gathers."""
    run("trendfilt-slurm", "submit", "list", "out", *FAST, *words, **options)
    return (run.cwd / "out/slurm/jobs").read_text().split()


def describe(job):
    return dict(re.findall(r"(\S+?)=(\S*)", output_of("scontrol", "-o", "show", "job", job)))


def test_a_blank_series_fails_the_gathering_but_only_a_changed_input_is_tried_again(run, tmp_path):
    write_cube("cube.fits", 1, 2)
    with fits.open("cube.fits", "update") as hdus:
        hdus["DATA"].data[:, 0, 1] = np.nan
    (tmp_path / "list").write_text("cube\n")
    jobs = submit(run, "--", "--wait", "--quiet")
    assert [describe(job)["JobState"] for job in jobs] == ["COMPLETED", "FAILED"]
    said = run("trendfilt-slurm", "submit", "list", "out", *FAST, status=1).stdout
    assert "2 rows, 0 failed, 1 series without" in said and "no usable points" in said
    assert not output_of("squeue", "-h")

    saved = tmp_path / "out/slurm/trendfilt.par"  # as version 1.0.0 would have left it
    saved.write_text(re.sub("(?m)^(exclude|bayes|smoothed),.*\n", "", saved.read_text()))
    submit(run, "--", "--wait")

    fits.setval("cube.fits", "OBJECT", value="M 1")
    submit(run, "--", "--wait")
    assert "has changed" in run("trendfilt-slurm", "gather", "out", status=1).stdout


@pytest.mark.parametrize("words, env", [
    (["--clusters=far"], {}), (["-M", "far"], {}), ([], dict(SBATCH_CLUSTERS="far"))])
def test_another_cluster_is_asked_for_its_limit_and_its_queue(run, tmp_path, words, env):
    write_survey(tmp_path, 2)
    jobs = submit(run, "nparts=12", "--", "--hold", *words, env=env)
    assert [job.split(";")[1] for job in jobs] == ["far"] * 3 and not output_of("squeue", "-h")
    for again in words, []:
        assert "of cluster far still work" in run(
            "trendfilt-slurm", "submit", "list", "out", *FAST, "--", *again, status=1).stderr
    subprocess.run(["scancel", "-M", "far", *(job.split(";")[0] for job in jobs[::-1])], check=True)
    wait_for_jobs()


def test_all_the_jobs_go_to_one_of_several_clusters(run, tmp_path):
    """Left to itself, Slurm would send the later ones to the cluster that is still free."""
    write_survey(tmp_path, 2)
    jobs = submit(run, "nparts=12", "--", "-Mnear,far", "--exclusive")
    assert len(jobs) == 3 and len({job.split(";")[1] for job in jobs}) == 1
    wait_for_jobs()
    assert [row["STATUS"] for row in read_summary(tmp_path / "out")] == ["OK"] * 2


def test_a_forgotten_job_has_ended_but_one_out_of_reach_may_not_have(run, tmp_path):
    write_survey(tmp_path, 1)
    submit(run, "--", "--wait")
    (tmp_path / "out/slurm/jobs").write_text("7;absent\n")
    assert "cannot tell" in run("trendfilt-slurm", "submit", "list", "out", *FAST, status=1).stderr
    (tmp_path / "out/slurm/jobs").write_text("7;far\n")
    assert "0 failed" in run("trendfilt-slurm", "submit", "list", "out", *FAST).stdout


def test_a_whole_node_s_cores_are_used_and_gathering_asks_for_little(run, tmp_path):
    write_survey(tmp_path, 3)
    array, gather = submit(run, "throttle=1", "--", "--exclusive", "--mem", "3G", "-t", "7", "-H",
                           "--comm", "a-survey", "--tmp=0", env=dict(SBATCH_EXCLUSIVE="exclusive"))
    parts, last = describe(array), describe(gather)
    assert (parts["ArrayTaskThrottle"], parts["MinMemoryNode"]) == ("1", "3G")
    assert [last[key] for key in ("MinMemoryNode", "OverSubscribe", "TimeLimit", "Comment")] == [
        "500M", "OK", "00:07:00", "a-survey"]
    subprocess.run(["scontrol", "release", array], check=True)
    wait_for_jobs()
    assert "nthreads=2" in (tmp_path / "out/slurm/3.log").read_text()
    assert len(read_summary(tmp_path / "out")) == 3


def test_more_parts_than_an_array_may_have(run, tmp_path):
    write_survey(tmp_path, 2)
    (tmp_path / "s1.csv").rename("=s1.csv")
    (tmp_path / "list").write_text("s0.csv\n=s1.csv\n")
    jobs = submit(run, "nparts=204", "--", "--hold")
    assert [describe(job)["ArrayTaskId"] for job in jobs[:-1]] == ["1-99", "0-99", "0-4"]
    subprocess.run(["scancel", *jobs[::-1]], check=True)
    wait_for_jobs()
    assert "\n./=s1.csv,,0," in run("trendfilt-slurm", "gather", "out", status=1).stdout

    # Only parts 102 and 204 have a file. Most of the others are marked as done, to save time.
    for part in set(range(1, 205)) - {99, 100, 102, 204}:
        (tmp_path / f"out/slurm/{part}.csv").write_text("INPUT\n")
    jobs = submit(run, "nparts=204", "throttle=2", "--", "--hold")
    assert describe(jobs[2])["Dependency"].startswith(f"afterany:{jobs[1]}")
    subprocess.run(["scontrol", "release", ",".join(jobs[:-1])], check=True)
    wait_for_jobs()
    assert [row["STATUS"] for row in read_summary(tmp_path / "out")] == ["OK"] * 2
    assert "wrote" in (tmp_path / "out/slurm/102.log").read_text()
    assert (tmp_path / "out/slurm/100.log").read_text().startswith("Part 100,")


@pytest.mark.parametrize("words, status, reason", [
    (["absent", "out"], 2, "cannot read the list"),
    (["list", "out", "degree=9"], 2, "degree=9"),
    (["list", "out", "throttle=0"], 2, "throttle=0"),
    (["twice", "out"], 2, "would both be written"),
    (["list", "out", "--", "--partition=absent"], 1, "sbatch refused")])
def test_wrong_submission_queues_nothing(run, tmp_path, words, status, reason):
    write_survey(tmp_path, 2)
    (tmp_path / "twice").write_text("s0.csv\ns0.csv\n")
    assert reason in run("trendfilt-slurm", "submit", *words, status=status).stderr
    assert not output_of("squeue", "-h")
