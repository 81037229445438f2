"""Files as their publishers offer them. Start at `kinds.py`."""
