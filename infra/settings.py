"""Where a study runs and where its results go. No setting changes a result."""

from pathlib import Path
from typing import Any

from platformdirs import user_cache_path
from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from reliability_core.model.problems import InputError, Problem


class Settings(BaseSettings):
    """Each is read from the environment variable of its name, in capitals, after TAN45_."""

    model_config = SettingsConfigDict(env_prefix="TAN45_", env_ignore_empty=True, frozen=True, allow_inf_nan=False)

    store: str = Field(default="tan45-store", min_length=1, description="A folder or an s3:// URL for results.")
    workers: int | None = Field(default=None, ge=0, description="Local worker processes. 0 runs in this process.")
    scheduler: str | None = Field(default=None, min_length=1, description="The address of a Dask scheduler.")
    cluster_wait_seconds: float = Field(default=60, gt=0, description="How long to wait for a scheduler or a worker.")
    prefect_home: Path = Field(
        default_factory=lambda: user_cache_path("tan45") / "prefect",
        description="Where the temporary Prefect server keeps the empty database that it starts from.",
    )
    prefect_wait_seconds: float = Field(default=300, gt=0, description="How long the temporary server has to start.")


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
        ) from error
    if settings.workers is not None and settings.scheduler is not None:
        both = "--workers or --scheduler" if "workers" in given else "TAN45_WORKERS or TAN45_SCHEDULER"
        raise InputError(f"give {both}, not both")
    return settings
