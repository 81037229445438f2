"""TLS for Dask. One certificate serves as client, scheduler and worker, and each end checks the other's."""

import ssl
from contextlib import suppress

from distributed import Security

from infra.errors import ServiceError
from infra.settings import Settings
from reliability_core.model.problems import InputError

TLS_VARIABLES = "TAN45_TLS_CA_FILE, TAN45_TLS_CERT and TAN45_TLS_KEY"

_HANDSHAKE_ROUNDS = 3


def dask_security(settings: Settings) -> Security | None:
    """None where TLS is not configured."""
    given = [path for path in (settings.tls_ca_file, settings.tls_cert, settings.tls_key) if path is not None]
    if not given:
        return None
    if len(given) < 3:
        raise InputError(f"set all of {TLS_VARIABLES}, or none")
    # Absolute, as workers start in other folders.
    ca_file, cert, key = (str(path.expanduser().absolute()) for path in given)
    _check_files(ca_file, cert, key)
    roles = ("client", "scheduler", "worker")
    files = {f"tls_{role}_{part}": file for role in roles for part, file in (("cert", cert), ("key", key))}
    return Security(require_encryption=True, tls_ca_file=ca_file, **files)


def _check_files(ca_file: str, cert: str, key: str) -> None:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        context.load_verify_locations(ca_file)
    except OSError as error:
        raise ServiceError(f"TAN45_TLS_CA_FILE is not a readable PEM certificate: {describe(error)}") from error
    try:
        context.load_cert_chain(cert, key, password="")  # without one, OpenSSL would prompt for it
    except OSError as error:
        raise ServiceError(
            "TAN45_TLS_CERT and TAN45_TLS_KEY are not a readable PEM certificate and its own key, with no password:"
            f" {describe(error)}"
        ) from error


def require_own_trust(security: Security) -> None:
    """Shakes hands with itself in memory. A cluster that cannot would fail only after its jobs had queued."""
    there, back = ssl.MemoryBIO(), ssl.MemoryBIO()
    client = security.get_connection_args("client")["ssl_context"].wrap_bio(back, there)
    server = security.get_listen_args("scheduler")["ssl_context"].wrap_bio(there, back, server_side=True)
    try:
        for end in (client, server) * _HANDSHAKE_ROUNDS:
            with suppress(ssl.SSLWantReadError):
                end.do_handshake()
    except ssl.SSLError as error:
        raise ServiceError(
            f"TAN45_TLS_CERT must be valid under TAN45_TLS_CA_FILE, for a server and a client: {describe(error)}"
        ) from error


def describe(error: OSError) -> str:
    reason = getattr(error, "verify_message", None) or getattr(error, "reason", None) or error.strerror
    return str(reason).replace("_", " ").lower()
