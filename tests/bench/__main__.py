"""`./dev bench [NAME|FILE...]` runs the named benchmarks, or all, on generated characters or on the files."""

import argparse
import os
import pkgutil
import platform
import re
import traceback
from importlib import import_module
from pathlib import Path

from bonebake._process import leave


def processor():
    about = Path("/proc/cpuinfo")
    found = about.exists() and re.search(r"model name\s*: (.*)", about.read_text())
    return found[1] if found else platform.machine()


def main():
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name[0] != "_"]
    parser = argparse.ArgumentParser(prog="./dev bench")
    parser.add_argument("words", nargs="*", metavar="NAME|FILE", help=f"a character's file, or: {', '.join(names)}")
    words = parser.parse_args().words
    files = [Path(word).resolve() for word in words if Path(word).is_file()]
    chosen = [word for word in words if not Path(word).is_file()] or names
    if unknown := set(chosen) - set(names):
        parser.error(f"no benchmark or file is named {', '.join(sorted(unknown))}. There are: {', '.join(names)}")
    print(f"{processor()}, {os.cpu_count()} cores, {platform.system()}")
    for name in chosen:
        benchmark = import_module(f"{__package__}.{name}")
        print(f"\n{name}: {benchmark.__doc__.splitlines()[0]}\n", flush=True)
        benchmark.run(files)


try:
    main()
except Exception:
    traceback.print_exc()
    leave(1)
leave(0)
