"""Runs the installed command as a user does: in a process of its own, in a folder of its own."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.infra.services import BIN

# What differs between two runs of the same study.
_INCIDENTAL = ("run_id", "files", "request", "simulation_cpu_seconds", "evaluations")


@dataclass
class Command:
    folder: Path
    program: Path = BIN / "tan45"

    def run(self, *arguments, status=0, **environment):
        finished = subprocess.run(
            [self.program, *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=900,
        )
        assert finished.returncode == status, finished.stderr
        assert "Traceback" not in finished.stderr, finished.stderr
        assert "Warning" not in finished.stderr, finished.stderr
        return finished

    def json(self, *arguments, **options):
        return json.loads(self.run(*arguments, "--json", **options).stdout, parse_constant=pytest.fail)

    def imports(self, *arguments, **options):
        """The packages that the command, and its workers, import."""
        lines = self.run(*arguments, PYTHONPROFILEIMPORTTIME="1", **options).stderr.splitlines()
        return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines if line.startswith("import time")}


def findings(document):
    return {key: value for key, value in document.items() if key not in _INCIDENTAL}


@pytest.fixture
def tan45(tmp_path):
    return Command(tmp_path)
