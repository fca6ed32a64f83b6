"""Holding real output to the contracts in schemas/."""

import json
from pathlib import Path

import jsonschema
import polars as pl
from referencing import Registry, Resource

SCHEMAS = {
    path.name: json.loads(path.read_text())
    for path in (Path(__file__).parents[1] / "schemas").glob("*.json")
}
_REGISTRY = Registry().with_resources(
    (name, Resource.from_contents(schema)) for name, schema in SCHEMAS.items()
)


def check_json(document, name):
    jsonschema.Draft202012Validator(SCHEMAS[f"{name}.json"], registry=_REGISTRY).validate(document)


def check_parquet(path, name):
    """Check the file's metadata and its columns' types, and return the metadata."""
    metadata = json.loads(pl.read_parquet_metadata(path)["alignkit"])
    columns = {column: str(kind) for column, kind in pl.read_parquet_schema(path).items()}
    check_json({"metadata": metadata, "columns": columns}, name)
    return metadata
