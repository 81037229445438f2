"""Joining a Dask scheduler by its address."""

import socket
import ssl
import time
from contextlib import ExitStack

from distributed import Client, Security
from distributed.comm.addressing import parse_host_port

from infra.cluster_tls import TLS_VARIABLES, describe
from infra.errors import PassingFault, ServiceError
from reliability_core.model.problems import InputError

_SECONDS_BETWEEN_TRIES = 0.2


def connect(address: str, security: Security | None, wait_seconds: float) -> Client:
    """An address without a scheme is tls:// where TLS is configured, and otherwise tcp://."""
    expected = "tls" if security else "tcp"
    scheme, _, place = address.rpartition("://")
    try:
        host, port = parse_host_port(place)
        if scheme not in ("", "tcp", "tls") or not host.encode("idna") or not 0 < port < 2**16:
            raise ValueError(address)
    except ValueError as error:
        raise InputError(f"{address} is not a scheduler address, such as {expected}://HOST:8786") from error
    if scheme == "tcp" and security:
        raise InputError(f"TLS is configured, so the plain address {address} is refused; use tls://")
    if scheme == "tls" and not security:
        raise InputError(f"{address} needs {TLS_VARIABLES}")

    context = security.get_connection_args("client")["ssl_context"] if security else None
    try:
        _await_greeting(host, port, context, wait_seconds)
        return Client(f"{expected}://{place}", security=security, timeout=wait_seconds, set_as_default=False)
    except ssl.SSLError as error:
        raise ServiceError(
            f"TLS with the Dask scheduler at {address} failed: {describe(error)}."
            " It must use TLS too, and each end must have a valid certificate from the other's authority"
        ) from error
    except (OSError, RuntimeError) as error:
        raise PassingFault(f"the Dask scheduler at {address} did not answer in {wait_seconds:g} s") from error


def _await_greeting(host: str, port: int, context: ssl.SSLContext | None, wait_seconds: float) -> None:
    """A scheduler speaks first. Dask would wait for ever on a silent one, and may take a refusal for a lost line."""
    deadline = time.monotonic() + wait_seconds
    while (left := deadline - time.monotonic()) > 0:
        try:
            with ExitStack() as stack:
                line = stack.enter_context(socket.create_connection((host, port), timeout=left))
                if context:
                    line = stack.enter_context(context.wrap_socket(line))
                if line.recv(1):
                    return
        except OSError as error:
            if isinstance(error, ssl.SSLError) and not isinstance(error, ssl.SSLEOFError | ssl.SSLSyscallError):
                raise
        time.sleep(_SECONDS_BETWEEN_TRIES)
    raise TimeoutError
