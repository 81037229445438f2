"""What a study runs on: settings, the Dask cluster, the store and the Prefect server."""
