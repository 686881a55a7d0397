"""The wall time, signals, kills and -fb_resume, as a queue brings them. tests/unit/test_resume.c has chains of every
kind of run, with stops that do not depend on a clock."""
import os
import random
import shutil
import signal
import time
from pathlib import Path

import pytest

from harness import DATA, command, kill, read_report, run, start

FILES = ["-fb_report", "job.json", "-fb_save", "job.state"]
RING = ["-fb_elements", "8,4", "-fb_continue", "lambda", "-fb_continue_to", 2.5, "-fb_continue_step", 0.02,
        "-fb_continue_steps", 30]
ENDLESS = ["-fb_elements", "8,4", "-fb_continue", "lambda", "-fb_continue_to", 2.5, "-fb_continue_step", 1e-6,
           "-fb_continue_steps", 10**6]
KINDS = {"solve": ("curved_bed", []), "tolerance": ("curved_bed", ["-fb_tolerance", 1e-5]),
         "branch": ("interior", RING),
         "study": ("curved_bed", ["-fb_study_elements", "8,16"]), "wave": ("wave", ["-fb_elements", "16,8"])}
AT_ONCE = ["-fb_wall_time", 1e-3]


def job(folder, *args, case="interior", **options):
    return run(*FILES, *args, case=case, cwd=folder, **options)


def points(folder):
    report = folder / "job.json"
    return len(read_report(report)["runs"][0]["branch"] or []) if report.exists() else 0


def wait_for(condition, process):
    deadline = time.monotonic() + 60
    while not condition() and process.poll() is None:
        assert time.monotonic() < deadline
        time.sleep(0.002)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def parameters(r):
    return [point["parameter"] for point in r["branch"] + r["events"]]


@pytest.mark.parametrize("kind", KINDS)
def test_a_job_that_has_no_time_saves_its_start_and_is_resumed(kind, tmp_path):
    case, args = KINDS[kind]
    result = job(tmp_path, *args, *AT_ONCE, "-malloc_dump", case=case)
    result.failed(3, "-fb_wall_time", "before it got any further")
    assert [(r["converged"], r["stopped"], r["idle_jobs"]) for r in result.runs] == [(False, True, 1)]
    run(*args, "-fb_load", "job.state", "-fb_check", case=case, cwd=tmp_path, report=False).ended(0)
    r = job(tmp_path, *args, "-fb_resume", "-malloc_dump", case=case).solved()
    assert not r["stopped"] and r["idle_jobs"] == 0


@pytest.mark.parametrize("number, ranks, target", [
    (signal.SIGTERM, 1, "program"), (signal.SIGINT, 1, "program"), (signal.SIGUSR1, 2, "launcher"),
    (signal.SIGTERM, 2, "one rank")])
def test_a_signal_stops_all_ranks(number, ranks, target, tmp_path):
    with start(command(*ENDLESS, *FILES, case="interior", ranks=ranks), cwd=tmp_path) as process:
        wait_for(lambda: points(tmp_path) > 1, process)
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        os.kill(int(children.read_text().split()[-1]) if target == "one rank" else process.pid, number)
        message = process.communicate(timeout=60)[1]
    assert process.returncode == 3 and message.count("stopped on request; -fb_resume goes on") == 1, message
    r = read_report(tmp_path / "job.json")["runs"][0]
    assert r["stopped"] and not r["converged"] and r["idle_jobs"] == 0
    again = run(*ENDLESS, "-fb_continue_steps", 1, "-fb_load", "job.state", case="interior", cwd=tmp_path).solved()
    assert again["branch"][0]["parameter"] == pytest.approx(r["branch"][-1]["parameter"], abs=1e-9)


def test_a_second_interrupt_kills(tmp_path):
    """The first cannot end a program that waits for the reader of its report."""
    os.mkfifo(tmp_path / "pipe")
    with start(command("-fb_report", "pipe", "-fb_elements", 4, case="flat"), cwd=tmp_path) as process:
        assert process.stdout.readline()
        process.send_signal(signal.SIGINT)
        time.sleep(0.2)
        assert process.poll() is None
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT


def test_a_branch_survives_kills_at_random_times(tmp_path):
    """Most of a small branch's time goes to its files, so that is where many kills fall."""
    unbroken, chance, found = run(*RING, case="interior").solved(), random.Random(24), 0
    for ranks in [1, 2, 1, 1, 1, 1, 1, 1]:
        with start(command(*RING, *FILES, "-fb_resume", case="interior", ranks=ranks), cwd=tmp_path) as process:
            wait_for(lambda: points(tmp_path) > found, process)
            time.sleep(chance.uniform(0, 0.02))
            kill(process)
        assert points(tmp_path) > found or read_report(tmp_path / "job.json")["runs"][0]["converged"]
        found = points(tmp_path)
    r = job(tmp_path, *RING, "-fb_resume").solved()
    assert len(r["events"]) == 1 and parameters(r) == pytest.approx(parameters(unbroken), abs=1e-7)
    assert sorted(contents(tmp_path)) == ["job.json", "job.state"]


def test_a_checkpoint_of_format_4_loads_as_any_state_does():
    r = run(*RING, "-fb_continue_steps", 1, "-fb_load", DATA / "version4.state", case="interior").solved()
    assert r["branch"][0]["parameter"] == pytest.approx(2.7549553295723106, abs=1e-9)


@pytest.fixture
def halted(tmp_path):
    with start(command(*ENDLESS, *FILES, case="interior"), cwd=tmp_path) as process:
        wait_for(lambda: points(tmp_path) > 1, process)
        process.terminate()
        assert process.wait(60) == 3
    return tmp_path


def test_files_of_another_problem_are_refused_and_kept(halted):
    before = contents(halted)
    job(halted, *ENDLESS, "-fb_resume", "-fb_fixed_curve", 1.1).failed(2, "job.json", "another -fb_fixed_curve")
    job(halted, *ENDLESS, "-fb_resume", "-fb_degree", 2).failed(2, "job.json", "-fb_degree")
    job(halted, *ENDLESS, "-fb_resume", "-fb_report", "new.json", "-fb_let_lambda", 4).failed(
        2, "job.state", "another -fb_let_lambda")
    job(halted, *ENDLESS, "-fb_resume", "-fb_load", "job.state").failed(2, "give -fb_save another name")
    assert contents(halted) == before
    shutil.copy(DATA / "version2.state", halted / "job.state")
    job(halted, *ENDLESS, "-fb_resume").failed(2, "job.state is not the checkpoint")
    (halted / "job.state").write_bytes(before["job.state"][:-8] + bytes(8))
    job(halted, *ENDLESS, "-fb_resume").failed(2, "job.state", "corrupt")
    assert (halted / "job.json").read_bytes() == before["job.json"]


def test_jobs_that_get_no_further_say_so_and_lose_nothing(halted):
    state, found = (halted / "job.state").read_bytes(), points(halted)
    for code, phrase in (3, "longer job"), (3, "longer job"), (1, "3 jobs in a row"):
        job(halted, *ENDLESS, "-fb_resume", *AT_ONCE, "-fb_monitor").failed(code, phrase)
    assert (halted / "job.state").read_bytes() == state and points(halted) == found


def test_a_finished_run_is_not_repeated_unless_its_state_lags(tmp_path):
    job(tmp_path, *RING, *AT_ONCE).ended(3)
    checkpoint = (tmp_path / "job.state").read_bytes()
    job(tmp_path, *RING).solved()
    finished, state = read_report(tmp_path / "job.json")["runs"], (tmp_path / "job.state").read_bytes()
    result = job(tmp_path, *RING, "-fb_resume")
    assert result.ended(0).runs == finished and "nothing was solved" in result.stdout
    assert (tmp_path / "job.state").read_bytes() == state != checkpoint

    (tmp_path / "job.state").write_bytes(checkpoint)  # as after a kill between the last report and the last state
    result = job(tmp_path, *RING, "-fb_resume")
    assert "Going on" in result.stdout
    assert parameters(result.solved()) == pytest.approx(parameters(finished[0]), abs=1e-7)
    assert "nothing was solved" in job(tmp_path, *RING, "-fb_resume").ended(0).stdout


def test_a_resumed_study_needs_no_state_and_keeps_its_failures(tmp_path):
    args = ["-fb_report", "job.json", "-fb_resume", "-fb_study_elements", "4,8"]
    failed = run(*args, "-snes_max_it", 1, case="curved_bed", cwd=tmp_path).ended(1).runs
    assert run(*args, case="curved_bed", cwd=tmp_path).ended(1).runs == failed
    run(*args[:3], case="curved_bed", cwd=tmp_path).failed(2, "it needs -fb_save")
    run("-fb_resume", case="curved_bed", report=False).failed(2, "it needs -fb_report")
