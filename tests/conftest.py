"""Gives each test an empty Blender scene, and ends the process with pytest's own status."""

import atexit
import os
import sys

import bpy
import pytest

pytest.register_assert_rewrite("support")
pytest_plugins = ["support.sample", "support.skips"]


@pytest.fixture(autouse=True)
def empty_scene():
    # Unlike factory settings, this keeps add-ons that a wider fixture has enabled.
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


def _leave(session):
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(int(session.exitstatus))


def pytest_sessionfinish(session):
    # Blender as a module may hang or crash while it shuts down. Exit handlers run before that, the newest first.
    atexit.register(_leave, session)
