"""Failures that are not the input's fault."""


class ServiceError(RuntimeError):
    """The cluster, the store or the Prefect server cannot be used. The same input may succeed later."""
