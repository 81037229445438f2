"""Where `tan45 serve` listens and keeps its database, and the conditions for being reachable from other machines."""

import os
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote, urlsplit

from platformdirs import user_data_path
from pydantic import Field, HttpUrl, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from infra.settings import Settings
from reliability_core.model.problems import InputError, Problem

PASSWORD = "PREFECT_SERVER_API_AUTH_STRING"
CLIENT_PASSWORD = "PREFECT_API_AUTH_STRING"


class ServeSettings(BaseSettings):
    """Each is read from the environment variable of its name, in capitals, after TAN45_SERVE_."""

    model_config = SettingsConfigDict(env_prefix="TAN45_SERVE_", env_ignore_empty=True, frozen=True)

    host: str = Field(default="127.0.0.1", min_length=1, description="The address to listen on.")
    port: int | None = Field(default=None, ge=0, le=65535, description="The port. 0 takes any that is free.")
    public_url: HttpUrl | None = Field(default=None, description="What a browser calls this server, if not its host.")
    home: Path = Field(
        default_factory=lambda: user_data_path("tan45") / "serve", description="The folder for the database and logs."
    )
    label: str = Field(default="", pattern=r"^[\w -]*$", description="Added to the name of each deployment.")

    @field_validator("public_url")
    @classmethod
    def _is_an_origin(cls, url: HttpUrl | None) -> HttpUrl | None:
        if url and (url.username or url.password or url.query or url.fragment or url.path != "/"):
            raise ValueError("it takes only a scheme, a host and a port, as in https://HOST:8443")
        return url

    @property
    def public_origin(self) -> str | None:
        return str(self.public_url).rstrip("/") if self.public_url else None


def load_serve_settings(**options: Any) -> ServeSettings:
    """The environment's settings, with the options that are not None in their place."""
    given = {name: value for name, value in options.items() if value is not None}
    try:
        return ServeSettings(**given)
    except ValidationError as error:
        messages = {str(item["loc"][0]): item["msg"].removeprefix("Value error, ") for item in error.errors()}
        raise InputError(
            Problem(f"{'--' + name.replace('_', '-') if name in given else 'TAN45_SERVE_' + name.upper()}: {message}")
            for name, message in messages.items()
        ) from None  # the cause would repeat the values, which may be secret


@dataclass(frozen=True)
class Access:
    """The API of a Prefect server to join, if any, and the `user:password` of whichever server is used."""

    joined_api: str | None
    credentials: str | None = field(repr=False)

    @classmethod
    def from_environment(cls) -> Self:
        credentials = os.environ.get(PASSWORD) or None
        if url := os.environ.get("PREFECT_API_URL") or None:
            try:
                parts = urlsplit(url)
                is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
            except ValueError:
                is_usable = False
            if not is_usable:
                raise InputError("PREFECT_API_URL should be a URL such as http://127.0.0.1:4200/api")
            # A password left in the URL would be printed, and logged with every failed request.
            in_url, _, place = parts.netloc.rpartition("@")
            url = parts._replace(netloc=place).geturl().rstrip("/")
            credentials = unquote(in_url) or os.environ.get(CLIENT_PASSWORD) or credentials
        if credentials and not (credentials.isascii() and credentials.partition(":")[2]):
            raise InputError(f"{CLIENT_PASSWORD if url else PASSWORD} should be USER:PASSWORD, in ASCII")
        return cls(url, credentials)


def is_loopback(host: str) -> bool:
    """No name but localhost counts, since what another resolves to can change."""
    try:
        return ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def refuse_exposure(serving: ServeSettings, settings: Settings, access: Access) -> None:
    password = {f"{PASSWORD} (USER:PASSWORD)": access.credentials}
    needs: dict[str, object]
    if not is_loopback(serving.host):
        what = f"the host {serving.host}"
        tls = {f"TAN45_{name.upper()}": getattr(settings, name) for name in ("tls_ca_file", "tls_cert", "tls_key")}
        needs = password | tls
    elif serving.public_url and not is_loopback(serving.public_url.host or ""):
        what, needs = f"the public URL {serving.public_origin}", {**password}
    else:
        return
    if missing := [name for name, value in needs.items() if not value]:
        raise InputError(f"{what} can be reached from other machines, so it needs {', '.join(missing)}")
