"""Where this machine keeps what it can work out again."""

import os
from pathlib import Path

from platformdirs import user_cache_path

CACHE_ROOT = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("tan45")).absolute()
