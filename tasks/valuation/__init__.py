"""The questions of what capacity is needed and what a resource is worth: asked, recorded and reported alike."""
