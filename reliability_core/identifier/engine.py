"""One value for all the code that a result comes from. It is in every record and in the name of every cached answer."""

import hashlib
import pickle
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from reliability_core.cache_folder import CACHE_ROOT
from reliability_core.identifier import syntax

ROOT = Path(__file__).parents[2]
PACKAGES = "reliability_core", "tasks", "flows"  # infra only moves and stores what these compute
# These only show or serve finished results. Any other file counts, so a new one is never missed.
LEFT_OUT = "tasks/report/", "tasks/curve_plot.py", "tasks/valuation/charts.py", "flows/serving/"


def fingerprint(*packages: str, root: Path = ROOT, cache: Path = CACHE_ROOT / "engines") -> str:
    """Parsing takes a second or two, so the value is kept under a hash of the files' bytes."""
    sources = _sources(root, packages)
    kept = cache / hashlib.sha256(pickle.dumps((sys.version, sources))).hexdigest()[:32]
    with suppress(OSError, ValueError):
        if _is_whole(found := kept.read_text(encoding="ascii")):
            return found
    found = _parsed(sources)
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
        kept.write_text(found, encoding="ascii")
    return found


def _sources(root: Path, packages: tuple[str, ...]) -> dict[str, bytes]:
    names = (path.relative_to(root).as_posix() for package in packages for path in (root / package).rglob("*.py"))
    # Editors and file managers leave files such as .#fits.py, which no import can name.
    modules = (name for name in names if re.fullmatch(r"[\w/]+\.py", name) and not name.startswith(LEFT_OUT))
    return {name: (root / name).read_bytes() for name in sorted(modules)}


def _parsed(sources: dict[str, bytes]) -> str:
    """In a child process, as `ast.parse` is not safe in threads in Python 3.11.5 to 3.11.7."""
    with suppress(OSError):
        command = [sys.executable or "", "-I", "-S", syntax.__file__]
        child = subprocess.run(command, input=pickle.dumps(sources), capture_output=True, check=False)
        if _is_whole(found := child.stdout.decode(errors="replace")):
            return found
    return syntax.hash_of(sources)  # an embedded Python may have no child to start


def _is_whole(text: str) -> bool:
    return bool(re.fullmatch(f"[0-9a-f]{{{syntax.DIGITS}}}", text))


ENGINE_FINGERPRINT = fingerprint(*PACKAGES)  # now, as the files may be edited while this process runs
