"""A test may skip what another PETSc lacks. On Debian's, scripts/test installs all that the tests need, so none may."""
import os

import pytest


def fail_if_skipped(report):
    if report.skipped and not os.environ.get("PETSC_DIR"):
        report.outcome = "failed"
        report.longrepr = f"{report.longrepr}, but with Debian's PETSc no test may be skipped"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    fail_if_skipped((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    fail_if_skipped((yield).get_result())
