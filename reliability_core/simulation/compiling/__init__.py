"""When kernels are compiled, and where they are kept. Start at `ahead.py`. How they are compiled is in `../jit.py`."""
