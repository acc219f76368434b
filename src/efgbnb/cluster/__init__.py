"""Work on a Dask cluster. Dask is an extra, and slow to import, so it loads only when used."""
