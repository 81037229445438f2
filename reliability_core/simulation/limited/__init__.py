"""Resources that carry state from hour to hour. docs/simulation.md has their rules.

`model/resources.py` describes each one, and `resources.py` turns those descriptions into arrays. `stocks.py` has every
rule by which one resource's state changes, and `hour.py` the order in which an hour applies them. The kernels only
choose which hours to run: `follow.py`, one folder up, runs those that any index needs, and `scan.py` with `day.py`
those that LOLE needs.
"""
