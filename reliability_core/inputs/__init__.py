"""Files to model: the table reader and the case format."""
