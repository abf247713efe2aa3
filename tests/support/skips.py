"""Under CI a skip is a failure, so that a missing browser or data folder cannot pass unseen."""

import os

import pytest


def _fail_if_skipped(report):
    if report.skipped and os.environ.get("CI", "").lower() == "true":
        if hasattr(report, "wasxfail"):
            reason = f"Expected to fail: {report.wasxfail}"
            del report.wasxfail
        else:
            reason = report.longrepr[-1]
        report.outcome = "failed"
        report.longrepr = f"{reason}\nNo test may be skipped when CI=true."
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))
