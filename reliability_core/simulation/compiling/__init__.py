"""When kernels are compiled, and where they are kept. How they are compiled is in `../jit.py`.

A kernel that is not in the cache is compiled by a child process, under a lock that other processes wait for.
Start at `ahead.py`, which chooses kernels, and `compilation.py`, which sees that each is compiled once.
"""
