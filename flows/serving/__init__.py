"""`tan45 serve`: the deployments, the runner that executes them, and the service that holds it all up."""
