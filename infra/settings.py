"""Where a study runs and where its results go. No setting changes a result."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

from platformdirs import user_cache_path
from pydantic import BeforeValidator, Field, Json, ValidationError
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from reliability_core.model.problems import InputError, Problem


def _split(given: Any) -> Any:
    return [part.strip() for part in given.split(",") if part.strip()] if isinstance(given, str) else given


class Settings(BaseSettings):
    """Each is read from the environment variable of its name, in capitals, after TAN45_."""

    model_config = SettingsConfigDict(env_prefix="TAN45_", env_ignore_empty=True, frozen=True, allow_inf_nan=False)

    store: str = Field(default="tan45-store", min_length=1, description="A folder or an s3:// URL for results.")
    operator: str | None = Field(default=None, description="The name that runs are recorded under, as declared.")
    retry_seconds: float = Field(default=600, ge=0, description="How long a passing fault is retried.")
    roots: Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)] = Field(
        default=(), description="Folders and s3:// URLs, with commas between, that paths must lie within."
    )

    cluster: Literal["local", "slurm", "kubernetes"] = Field(default="local", description="What starts the workers.")
    cluster_options: Annotated[Json[dict[str, Any]] | dict[str, Any], NoDecode] = Field(
        default={}, repr=False, description="A JSON object of arguments for the SLURM or Kubernetes cluster."
    )
    workers: int | None = Field(default=None, ge=0, description="How many to start. 0 runs in this process.")
    scheduler: str | None = Field(default=None, min_length=1, description="The address of a Dask scheduler.")
    cluster_wait_seconds: float = Field(default=60, gt=0, description="How long to wait for a scheduler or a worker.")
    tls_ca_file: Path | None = Field(default=None, description="The authority that signed Dask's certificates.")
    tls_cert: Path | None = Field(default=None, description="The certificate for Dask's connections.")
    tls_key: Path | None = Field(default=None, description="Its private key.")

    prefect_home: Path = Field(
        default_factory=lambda: user_cache_path("tan45") / "prefect",
        description="Where the temporary Prefect server keeps the empty database that it starts from.",
    )
    prefect_wait_seconds: float = Field(default=300, gt=0, description="How long a Prefect server has to start.")
    reports_url: str | None = Field(default=None, description="Where a browser finds a run's files, before /RUN_ID.")


def load_settings(store: str | None = None, workers: int | None = None, scheduler: str | None = None) -> Settings:
    """The environment's settings, with those given here in their place."""
    given: dict[str, Any] = {} if store is None else {"store": store}
    if workers is not None or scheduler is not None:
        # They are one choice, so giving either sets aside both of the environment's.
        given |= {"workers": workers, "scheduler": scheduler}
    try:
        settings = Settings(**given)
    except ValidationError as error:
        messages = {str(item["loc"][0]): item["msg"] for item in error.errors()}
        raise InputError(
            Problem(f"{name if name in given else f'TAN45_{name.upper()}'}: {message}")
            for name, message in messages.items()
        ) from None  # the cause would repeat the values, which may be secret
    if settings.roots and scheduler is not None and scheduler != os.environ.get("TAN45_SCHEDULER"):
        raise InputError("this server sends cases only to its own cluster; leave scheduler empty")
    if settings.roots and settings.cluster == "local" and (workers or 0) > (os.cpu_count() or 1):
        raise InputError(f"this server starts at most {os.cpu_count()} workers for a run, one a core")
    if settings.workers is not None and settings.scheduler is not None:
        both = "--workers or --scheduler" if "workers" in given else "TAN45_WORKERS or TAN45_SCHEDULER"
        raise InputError(f"give {both}, not both")
    return settings
