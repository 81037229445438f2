"""What a run shows in the Prefect UI besides its tables."""

from uuid import UUID

from prefect import get_client
from prefect.artifacts import (
    create_link_artifact,
    create_markdown_artifact,
    create_progress_artifact,
    update_progress_artifact,
)
from prefect.client.schemas.filters import ArtifactFilter, ArtifactFilterKey

from tasks.runs.run import Run

_STEP_PERCENT = 5  # each update is a call to the server


class ProgressArtifact:
    """With a `key`, a run that is resumed takes up the bar that it had."""

    def __init__(self, what: str, total: int, key: str | None = None) -> None:
        self._what, self._total, self._shown = what, total, 0.0
        self._id = (key and _artifact_id(key)) or create_progress_artifact(0.0, key=key, description=self._words(0))

    def reach(self, done: int) -> None:
        if (percent := 100 * done / self._total) >= min(self._shown + _STEP_PERCENT, 100):
            self._shown = percent
            update_progress_artifact(self._id, percent, description=self._words(done))  # type: ignore[arg-type]

    def _words(self, done: int) -> str:
        return f"{self._what}: {done:,} of {self._total:,}"


def _artifact_id(key: str) -> UUID | None:
    with get_client(sync_client=True) as client:
        found = client.read_artifacts(artifact_filter=ArtifactFilter(key=ArtifactFilterKey(any_=[key])), limit=1)
    return found[0].id if found else None


def link_to(run: Run, title: str, name: str) -> None:
    """A link to one of the run's files where a server offers them, and otherwise its place in the store."""
    key = name.replace(".", "-")
    if url := run.settings.reports_url:
        create_link_artifact(f"{url.rstrip('/')}/{run.id}/{name}", link_text=title, key=key, description=title)
    else:
        create_markdown_artifact(f"{title}:\n\n    {run.store.location(run.id, name)}", key=key, description=title)
