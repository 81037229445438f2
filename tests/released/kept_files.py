"""What make.py kept of the release."""

import json
import tarfile
from pathlib import Path

KEPT = Path(__file__).with_name("kept")
ARCHIVE = KEPT / "written.tar.xz"
LOCKED = KEPT / "locked.tar.xz"  # from make_locked.py


def kept(name):
    return json.loads((KEPT / f"{name}.json").read_text(encoding="utf-8"))


def unpacked(folder, kept_as=ARCHIVE):
    """Cases, study files, loose tables and `store`, as the release left them. runs.json has the ids of three runs."""
    with tarfile.open(kept_as) as archive:
        archive.extractall(folder, filter="data")
    return folder
