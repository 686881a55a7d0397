"""What batch systems do to a job. Their limits and launchers are mocks."""
import resource

import pytest

from harness import MPIEXEC, OPTIONS, PROGRAM, ROOT, execute, run


@pytest.mark.parametrize("option, name", [("-fb_save", "state"), ("-fb_view_solution", "u.vts"),
                                          ("-fb_view_points", "points.csv"), ("-fb_view_curve", "curve.csv")])
def test_a_folder_that_the_ranks_do_not_share(option, name, tmp_path):
    words = [MPIEXEC]
    for node in "first", "second":
        (tmp_path / node).mkdir()
        words += ["-n", 1, "-wdir", tmp_path / node, PROGRAM, "-options_file", OPTIONS / "flat.opts", option, name, ":"]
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


@pytest.mark.parametrize("tasks, code", [(1, 0), (2, 2)])
def test_the_job_script_stops_at_separate_runs(tasks, code, tmp_path):
    for name, body in {"srun": f'for _ in $(seq {tasks}); do "$@"; done',
                       "freebound": f'[[ $* == *-fb_check ]] && exec "{PROGRAM}" "$@"; echo solving'}.items():
        (tmp_path / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
        (tmp_path / name).chmod(0o755)
    (tmp_path / "problem.opts").write_text((OPTIONS / "flat.opts").read_text())
    result = execute(["bash", ROOT / "scripts/job.slurm", "problem.opts"], cwd=tmp_path,
                     env={"PATH": f"{tmp_path}:/usr/bin:/bin"}).ended(code)
    assert ("solving" in result.stdout, "2 separate runs" in result.stderr) == (code == 0, code == 2)
