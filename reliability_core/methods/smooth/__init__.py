"""The smooth anchor: where each whole curve's slope is -1. Effects are differences of it, and it is never filed.

Start at `curves.py` and `anchor.py`, which need only points. `noise.py` adds the intervals, and `corner.py` serves a
curve with no knee.
"""
