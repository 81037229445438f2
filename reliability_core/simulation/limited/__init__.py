"""Resources that carry state from hour to hour. docs/simulation.md has their rules.

`model/resources.py` describes each one, and `resources.py` turns those descriptions into arrays. `stocks.py` has every
rule by which a resource's state changes. `steps.py` and `hour.py`, with `filling.py`, have the order in which a day
applies those rules, and `shortages.py` finds the hours in which it must. The kernels only choose the days:
`follow.py`, one folder up, runs those that any index needs, and `scan.py` those that LOLE needs.

Resources stand in *slots*, and are worked on eight at a time. A set of hours or trials has a bit for each.
"""
