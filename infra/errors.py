"""Failures that are not the input's fault."""


class ServiceError(RuntimeError):
    """The cluster, the store or the Prefect server cannot be used. The same input may succeed later."""


class PassingFault(ServiceError):
    """One that may pass by itself, such as a lost connection, and so is worth retrying."""
