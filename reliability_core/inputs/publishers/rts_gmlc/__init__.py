"""RTS-GMLC's source tables and hourly series. Start at `case.py`."""

from reliability_core.inputs.publishers.rts_gmlc.case import import_case

__all__ = ["import_case"]
