"""The temporary Prefect server's process. It prints its port, and lives until its standard input closes."""

import os
import shutil
import socket
import threading

import uvicorn


def _exit_with_parent() -> None:
    """The pipe closes however the parent ends, even if it is killed."""
    os.read(0, 1)
    shutil.rmtree(os.environ["PREFECT_HOME"], ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    # Binding port 0, and keeping the socket, leaves no moment in which another run could take the port.
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)
    os.dup2(2, 1)
    config = uvicorn.Config("prefect.server.api.server:create_app", factory=True, lifespan="on", log_level="error")
    uvicorn.Server(config).run([listener])
