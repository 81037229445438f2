"""ERCOT's reserve margin and ELCC study, and what each resource is worth."""
