"""The engine's identifier, which changes with the code that results come from and not with how that is written.

Start at `engine.py`, which says which files count. `syntax.py` says what counts in a file.
"""
