"""Batches on a Dask cluster."""

from alignkit import hookimpl


@hookimpl
def alignkit_executors() -> dict[str, str]:
    return {"dask": "alignkit_dask.executor:execute"}
