"""The science of Tan45, usable from a notebook. docs/python.md names the public surface."""
