"""Speed and memory, as ratios to baselines measured in the same run.

python -m tests.benchmarks [PART ...]
"""

import os
import platform
import sys
import tempfile
from importlib import import_module

PARTS = (
    "library",
    "fronts",
    "volumes",
    "stores",
    "riemann",
    "questions",
    "commands",
    "transfer",
    "figures",
    "browser",
    "opening",
    "site",
    "memory",
    "classroom",
    "growth",
)


def main(parts):
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"There is no benchmark {unknown.pop()!r}. Choose from {', '.join(PARTS)}.")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MSD_CACHE_DIR"] = folder
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # installed libraries have theirs
        print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
        for part in parts:
            print(f"\n## {part}\n", flush=True)
            import_module(f"tests.benchmarks.{part}").run()


if __name__ == "__main__":
    main(sys.argv[1:] or PARTS)
