"""Transport to and from a Dask cluster. Dask is an extra, so this loads only when it is used."""
