"""Steps of a study as Prefect tasks, and the fan-out of simulations over Dask."""
