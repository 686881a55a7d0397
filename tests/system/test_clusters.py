"""What batch systems do to a job. Their limits and launchers are mocks."""
import resource
import signal
import time

import pytest

from harness import MPIEXEC, OPTIONS, PROGRAM, ROOT, execute, read_report, run, start


@pytest.mark.parametrize("option, name", [("-fb_save", "state"), ("-fb_view_solution", "u.vts"),
                                          ("-fb_view_points", "points.csv"), ("-fb_view_curve", "curve.csv"),
                                          ("-fb_view_series", "series.pvd")])
def test_a_folder_that_the_ranks_do_not_share(option, name, tmp_path):
    words, problem = [MPIEXEC], "wave.opts" if option == "-fb_view_series" else "flat.opts"
    for node in "first", "second":
        (tmp_path / node).mkdir()
        words += ["-n", 1, "-wdir", tmp_path / node, PROGRAM, "-options_file", OPTIONS / problem, option, name, ":"]
    result = execute(words[:-1])
    if option == "-fb_view_curve":  # which rank 0 writes alone
        assert result.ended(0) and [path.name for path in tmp_path.glob("*/*")] == [name]
    else:
        result.failed(2, option, "rank 1 does not share its folder")
        assert not result.stdout and not list(tmp_path.glob("*/*"))


def test_a_limit_on_data_is_seen_before_the_solve(ranks):
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))

    result = run("-fb_elements", 4096, case="flat", ranks=ranks, preexec_fn=limit)
    assert "which has 1 GB under ulimit -d" in result.failed(2, "-fb_elements") and not result.stdout
    run("-fb_elements", 512, case="flat", ranks=ranks, preexec_fn=limit).solved()


def test_tasks_that_are_separate_runs_say_so():
    step = {"SLURM_STEP_NUM_TASKS": "64", "SLURM_PROCID": "3"}
    assert "srun started 64 tasks, but task 3 is a separate run" in run(case="flat", env=step).ended(0).stderr
    assert not run(case="flat", env=step, ranks=2).ended(0).stderr
    assert not run(case="flat", env={"SLURM_NTASKS": "64", "SLURM_PROCID": "0"}).ended(0).stderr


def job(folder, *options, case="flat", **mocks):
    """Starts the job script. A mock is the body of a shell script."""
    mocks = {"srun": 'exec "$@"', "freebound": f'exec "{PROGRAM}" "$@"', "scontrol": 'echo "scontrol $*"', **mocks}
    for name, body in mocks.items():
        (folder / name).write_text(f"#!/bin/bash\n{body}\n")
        (folder / name).chmod(0o755)
    (folder / "my problem.opts").write_text((OPTIONS / f"{case}.opts").read_text())
    return start(["bash", ROOT / "scripts/job.slurm", "my problem.opts", *options], cwd=folder,
                 env={"PATH": f"{folder}:/usr/bin:/bin", "SLURM_JOB_ID": "77"})


def test_the_job_script_stops_at_separate_runs(tmp_path):
    with job(tmp_path, srun='"$@"; "$@"') as script:
        assert "2 separate runs" in script.communicate(timeout=60)[1] and script.returncode == 2
    assert not (tmp_path / "my problem.json").exists()


@pytest.mark.parametrize("code", [0, 1, 3])
def test_the_job_script_requeues_only_a_stopped_run(code, tmp_path):
    with job(tmp_path, freebound=f"[[ $* == *-fb_check ]] || exit {code}") as script:
        assert script.communicate(timeout=60)[0] == "scontrol requeue 77\n" * (code == 3) and script.returncode == code


def test_a_job_that_is_too_short_for_its_warning_is_not_requeued(tmp_path):
    with job(tmp_path, freebound="kill -USR1 $(cat pid)", bash='echo $$ >pid; exec /bin/bash "$@"') as script:
        output, errors = script.communicate(timeout=60)
    assert not output and "time limit" in errors and script.returncode == 1


def test_a_cancelled_job_waits_for_its_files_and_is_not_requeued(tmp_path):
    with job(tmp_path, freebound="[[ $* == *-fb_check ]] && exit; kill -TERM $PPID; sleep 0.1; exit 3") as script:
        assert script.communicate(timeout=60) == ("", "") and script.returncode == 3


def count_points(report):
    return len(read_report(report)["runs"][0]["branch"] or []) if report.exists() else 0


def test_the_job_script_passes_on_its_warning_and_the_next_job_goes_on(tmp_path, ranks):
    """Each point is over in moments, but there are hundreds."""
    branch = ["-fb_elements", "8,4", "-fb_continue", "head", "-fb_continue_to", 1.3, "-fb_continue_step", 1e-4]
    srun = f'exec "{MPIEXEC}" -n {ranks} "$@"' if ranks > 1 else 'exec "$@"'
    report, branches = tmp_path / "my problem.json", []
    for _ in range(2):
        with job(tmp_path, *branch, "-fb_continue_steps", 10000, case="channel", srun=srun) as script:
            while script.poll() is None and count_points(report) < sum(map(len, branches)) + 2:
                time.sleep(0.01)
            script.send_signal(signal.SIGUSR1)
            assert script.communicate(timeout=60)[0].endswith("scontrol requeue 77\n") and script.returncode == 3
        stopped, = read_report(report)["runs"]
        assert stopped["stopped"] and stopped["ranks"] == ranks
        branches.append(stopped["branch"])
    assert branches[1][:len(branches[0])] == branches[0]
