"""Runs scripts in Chromium, on a page served from localhost that can import three.js."""

import contextlib
import json
import subprocess
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote

import bpy

from bonebake._scene.blender.files import enable, quiet
from support.programs import NODE_MODULES, ROOT, executable

THREE = NODE_MODULES / "three"


class PageError(Exception):
    pass


def export_skinned(path):
    """The open scene as three.js would usually get it: with its skeleton and its actions."""
    with quiet():
        enable("io_scene_gltf2")
        bpy.ops.export_scene.gltf(filepath=str(path), export_anim_slide_to_zero=True)
    return path


def _handler(folders):
    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            _, first, rest = path.split("/", 2)
            self.directory = str(folders[first])
            return super().translate_path(f"/{rest}")

        def end_headers(self):
            # An isolated page has a finer clock.
            self.send_header("Cross-Origin-Opener-Policy", "same-origin")
            self.send_header("Cross-Origin-Embedder-Policy", "require-corp")
            self.send_header("Cache-Control", "no-store")
            super().end_headers()

        def log_message(self, *_):
            pass

    return Handler


class Browser:
    def __init__(self, driver, origin, files):
        self._driver, self._origin, self._files = driver, origin, files

    def _ask(self, command, **request):
        print(json.dumps({"command": command, **request}), file=self._driver.stdin, flush=True)
        answer = json.loads(self._driver.stdout.readline() or '{"error": "Chromium has ended"}')
        # A shader that fails to compile is only a line in the console.
        if problem := answer.get("error") or "\n".join(answer["complaints"]):
            raise PageError(problem[:3000])
        return answer["value"]

    def open(self, page=None, width=320, height=200, prelude=""):
        """`prelude` is a script that runs before the page's own."""
        url = page.as_uri() if page else f"{self._origin}/tests/three/index.html"
        self._ask("open", url=url, width=width, height=height, prelude=str(prelude))

    def evaluate(self, expression):
        return self._ask("evaluate", expression=expression)

    def call(self, script, function, *arguments):
        """Calls a function that a module under tests/shaders/ or in bench/ exports. Paths arrive as URLs."""
        listed = json.dumps(arguments, default=lambda path: f"/files/{quote(path.relative_to(self._files).as_posix())}")
        url = f"/{script}" if script.startswith("bench/") else f"/tests/{script}"
        return self.evaluate(f"import('{url}').then((module) => module.{function}(...{listed}))")


@contextlib.contextmanager
def browser(files):
    """`files` is the folder that pages may read."""
    programs = executable("BONEBAKE_NODE", "node"), executable("BONEBAKE_CHROMIUM", "chromium")
    command = [programs[0], Path(__file__).with_name("driver.mjs"), NODE_MODULES, programs[1]]
    with (
        ThreadingHTTPServer(
            ("127.0.0.1", 0),
            _handler(
                {
                    "three": THREE,
                    "modules": NODE_MODULES,
                    "tests": ROOT / "tests" / "shaders",
                    "bench": ROOT / "tests" / "bench",
                    "files": files,
                }
            ),
        ) as server,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8") as driver,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            opened = Browser(driver, f"http://127.0.0.1:{server.server_port}", files)
            opened.open()
            yield opened
        finally:
            server.shutdown()
