"""How every scheduler and worker that Tan45 starts is set up, whatever starts it."""

# Even without a dashboard, Dask opens an HTTP port: on every interface, unless another address is named.
HTTP_ADDRESS = "127.0.0.1:0"
NO_DASHBOARD = ("--no-dashboard", f"--dashboard-address={HTTP_ADDRESS}")
# A worker holds nothing that it could spill, so Dask's limit could only pause it for ever.
WORKER_ARGUMENTS = (*NO_DASHBOARD, "--memory-limit=0")

DASK_CONFIG = {
    # It would drop the workers' copies of the case between passes.
    "distributed.scheduler.active-memory-manager.start": False,
    # Nothing reads the profiles, and taking them costs CPU time.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}
# Every process would otherwise wake fifty times a second to watch itself, on cores that the workers need.
LOCAL_CONFIG = {"distributed.admin.tick.interval": "1s", "distributed.admin.system-monitor.interval": "10s"}
DASK_ENVIRONMENT = {
    f"DASK_{key.upper().replace('.', '__').replace('-', '_')}": str(value) for key, value in DASK_CONFIG.items()
}


def tls_arguments(ca_file: str, cert: str, key: str) -> list[str]:
    """For `dask scheduler` and `dask worker`, which then accept no plain connection."""
    return [f"--tls-ca-file={ca_file}", f"--tls-cert={cert}", f"--tls-key={key}"]
