"""The deployment files, for form. No container is built or started."""

import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml

from infra.cluster import cluster_client
from infra.cluster_config import DASK_ENVIRONMENT
from infra.settings import Settings
from tests.infra.certificates import new_certificates
from tests.infra.clusters import assert_encrypted_and_closed, assert_same_bits, expected_indices
from tests.infra.services import BIN, free_ports, running

ROOT = Path(__file__).resolve().parents[2]
DEPLOY = ROOT / "infra" / "deploy"
COMPOSE_FILES = [DEPLOY / "compose.yaml", DEPLOY / "compose.postgres.yaml"]
SERVICES, POSTGRES_SERVICES = (yaml.safe_load(file.read_text())["services"] for file in COMPOSE_FILES)
COMPOSE_TEXT = "".join(file.read_text() for file in COMPOSE_FILES)


def test_the_image_is_pinned_and_not_root_and_gets_only_the_source():
    text = (DEPLOY / "Dockerfile").read_text()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    copied = {name for line in re.findall(r"^COPY (?!--)(.*) \S+$", text, re.MULTILINE) for name in line.split()}
    packages = {pattern.rstrip("*") for pattern in project["tool"]["setuptools"]["packages"]["find"]["include"]}
    assert copied == {*packages, "pyproject.toml", "constraints.txt", project["project"]["readme"]}
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    assert "*" in rules
    assert {rule[1:] for rule in rules if rule.startswith("!")} == copied
    assert re.findall(r"^USER (.*)", text, re.MULTILINE) == ["10001"]
    assert "\nRUN tan45 compile\n" in text.partition("\nUSER ")[2]  # into that user's cache
    (extra,) = re.findall(r'pip install .*-c constraints.txt "\.\[(\w+)\]"', text)
    assert extra in project["project"]["optional-dependencies"]


def test_ports_are_on_loopback_and_no_secret_has_a_default():
    services = [*SERVICES.values(), *POSTGRES_SERVICES.values()]
    assert {port.partition(":")[0] for service in services for port in service.get("ports", ())} == {"127.0.0.1"}
    assert set(re.findall(r"\$\{\w+(..)", COMPOSE_TEXT)) == {":?"}
    assert set(re.findall(r"^ *\w+(?:PASSWORD|AUTH_STRING): (..)", COMPOSE_TEXT, re.MULTILINE)) == {"${"}


def test_the_variables_and_options_exist(tan45):
    from prefect.settings import Settings as PrefectSettings
    from prefect.settings.legacy import _get_valid_setting_names

    known = {f"TAN45_{name.upper()}" for name in Settings.model_fields} | _get_valid_setting_names(PrefectSettings)
    assert set(re.findall(r"\b(?:TAN45|PREFECT)_\w+", COMPOSE_TEXT)) <= known
    program, command, *options = SERVICES["serve"]["command"]
    assert program == tan45.program.name
    offered = re.findall(r"^ +(--[\w-]+)", tan45.run(command, "--help").stdout, re.MULTILINE)
    assert {option.partition("=")[0] for option in options} <= set(offered)


def test_the_scheduler_and_worker_commands_make_a_cluster_with_tls(tmp_path):
    """They are the manifest's too, and run here with their addresses turned to loopback."""
    manifest = yaml.safe_load((DEPLOY / "dask-cluster.yaml").read_text())["spec"]
    tls, (port,) = new_certificates(tmp_path), free_ports(1)
    here = {"/run/secrets": str(tmp_path), "0.0.0.0": "127.0.0.1", "//scheduler": "//127.0.0.1", "8786": str(port)}

    def start(role):
        command = " ".join(SERVICES[role]["command"])
        in_pod = " ".join(manifest[role]["spec"]["containers"][0]["args"])
        assert in_pod.replace("=/tls/", "=/run/secrets/").replace("//tan45-", "//") == command
        assert SERVICES[role]["environment"] == DASK_ENVIRONMENT
        program, *parts = (re.sub("|".join(here), lambda found: here[found[0]], part) for part in command.split())
        parts.append("--host=127.0.0.1")  # without it, a worker listens on every interface
        return running([BIN / program, *parts], tmp_path, **DASK_ENVIRONMENT, DASK_TEMPORARY_DIRECTORY=str(tmp_path))

    expected_indices()
    settings = Settings(scheduler=f"tls://127.0.0.1:{port}", cluster_wait_seconds=300, **tls)
    with start("scheduler"), start("worker"), cluster_client(settings) as client:
        assert_same_bits(client)
        assert_encrypted_and_closed(client)


def test_docker_compose_accepts_the_files(tmp_path):
    if not shutil.which("docker") or subprocess.run(["docker", "compose", "version"], capture_output=True).returncode:
        pytest.skip("the Docker client has no compose command")
    variables = dict.fromkeys(re.findall(r"\$\{(\w+)", COMPOSE_TEXT), str(tmp_path))
    for files in (COMPOSE_FILES[:1], COMPOSE_FILES):
        command = ["docker", "compose", *(f"--file={file}" for file in files), "config", "--quiet"]
        finished = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
        assert finished.returncode == 0, finished.stderr
