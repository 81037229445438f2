"""What a user types as a place: a local path or an s3:// URL."""

import posixpath
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from os.path import expanduser, realpath
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from infra.errors import PassingFault, ServiceError
from infra.settings import load_settings
from reliability_core.model.problems import InputError

_S3 = "s3://"


@dataclass(frozen=True)
class S3Path:
    """The part of `pathlib.Path` that the readers and the store use. `key` begins with the bucket."""

    key: str

    def __str__(self) -> str:
        return _S3 + self.key

    def __truediv__(self, name: str) -> "S3Path":
        return S3Path(posixpath.normpath(f"{self.key}/{name}"))

    @property
    def name(self) -> str:
        return self.key.rpartition("/")[2]

    @property
    def parent(self) -> "S3Path":
        return S3Path(self.key.rpartition("/")[0])

    def is_dir(self) -> bool:
        return self._info.get("type") == "directory"

    def is_file(self) -> bool:
        return self._info.get("type") == "file"

    def iterdir(self) -> Iterator["S3Path"]:
        with self._filesystem() as s3:
            keys = {key.rstrip("/") for key in s3.ls(self.key)}
        # Consoles mark a folder with an empty object of the folder's own name.
        return map(S3Path, sorted(keys - {self.key}))

    def stat(self) -> SimpleNamespace:
        return SimpleNamespace(st_size=self._info.get("size") or 0)

    def read_bytes(self) -> bytes:
        with self._filesystem() as s3:
            return bytes(s3.cat_file(self.key))

    def create(self, content: bytes) -> None:
        """Writes a new object, which appears whole or not at all. An existing one is refused."""
        with self._filesystem() as s3:
            s3.pipe_file(self.key, content, mode="create")

    def write_bytes(self, content: bytes) -> None:
        with self._filesystem() as s3:
            s3.pipe_file(self.key, content)

    def unlink(self) -> None:
        with self._filesystem() as s3:
            s3.rm_file(self.key)

    @cached_property
    def _info(self) -> dict[str, Any]:
        # s3fs's own isdir and isfile would report a wrong credential as "no such folder".
        with suppress(FileNotFoundError), self._filesystem() as s3:
            return dict(s3.info(self.key))
        return {}

    @contextmanager
    def _filesystem(self) -> Iterator[Any]:
        # Imported here, as they take most of a second and local runs need neither.
        from aiohttp import ClientError as TransportError
        from botocore.exceptions import BotoCoreError, ClientError
        from s3fs import S3FileSystem

        try:
            yield S3FileSystem(use_listings_cache=False, config_kwargs={"retries": {"max_attempts": 1}})
        except FileNotFoundError:
            raise
        except (OSError, ValueError, BotoCoreError, ClientError, TransportError) as error:
            raise (PassingFault if _may_pass(error) else ServiceError)(f"{self}: {error}") from error


def _may_pass(error: BaseException) -> bool:
    """A lost connection, or a server that says it is busy or broken. Not a refusal."""
    from aiohttp import ClientError as TransportError
    from botocore import exceptions

    answer = error if isinstance(error, exceptions.ClientError) else error.__cause__
    if isinstance(answer, exceptions.ClientError):
        status = answer.response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0)
        return bool(status in (408, 429) or (status >= 500 and status not in (501, 507)))
    lost = (exceptions.ConnectionError, exceptions.HTTPClientError, TransportError, ConnectionError, TimeoutError)
    return isinstance(error, lost) and not isinstance(error, exceptions.SSLError)


def locate(location: str) -> Path | S3Path:
    """Where roots are configured, a place outside them is refused, whether or not it exists."""
    place, roots = _place(location), load_settings().roots
    if roots and not any(_lies_within(place, _place(root)) for root in roots):
        raise InputError(f"{location} is outside the folders that this server may use: {', '.join(roots)}")
    return place


def _lies_within(place: Path | S3Path, root: Path | S3Path) -> bool:
    if isinstance(place, Path) and isinstance(root, Path):
        return Path(realpath(place)).is_relative_to(realpath(root))
    return isinstance(place, S3Path) and isinstance(root, S3Path) and f"{place.key}/".startswith(f"{root.key}/")


def _place(location: str) -> Path | S3Path:
    if re.match(r"\w\w+://[^/]*@", location):
        raise InputError("a URL must not hold credentials, as it is recorded. Give them as AWS's tools take them")
    if "\0" in location:
        raise InputError(f"{location!r} is not a path")
    if location.startswith(_S3):
        if not (key := posixpath.normpath("/" + location.removeprefix(_S3).strip("/")).strip("/")):
            raise InputError(f"{location} names no bucket")
        return S3Path(key)
    if re.match(r"\w\w+://", location):
        raise InputError(f"{location} is neither a local path nor an {_S3} URL")
    return Path(expanduser(location))
