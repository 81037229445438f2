"""PRAS's .pras files, in and out. `case.py` starts the import, and `export.py` the export."""

from reliability_core.inputs.publishers.pras.case import import_case

__all__ = ["import_case"]
