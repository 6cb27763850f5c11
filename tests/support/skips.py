"""With --no-stray-skips, a test that skips for a reason that is not listed here fails the run."""

import pytest

from .programs import NO_SHARED

ALLOWED = (
    NO_SHARED,  # they are other people's, so the repository cannot hold them
)


def pytest_addoption(parser):
    parser.addoption("--no-stray-skips", action="store_true", help="fail on a skip that support/skips.py does not list")


def _held_to_list(report, config):
    if report.skipped and config.getoption("--no-stray-skips") and not hasattr(report, "wasxfail"):
        reason = report.longrepr[-1].removeprefix("Skipped: ")
        if reason not in ALLOWED:
            report.outcome, report.longrepr = "failed", f"It may not be skipped here: {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return _held_to_list((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _held_to_list((yield), collector.config)
