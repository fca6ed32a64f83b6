"""The formats that results are written in."""

import alignkit as ak

__all__: list[str] = []

_FORMATS = {
    "json": "document:Json",
    "text": "text:Text",
}


@ak.hookimpl
def alignkit_formats() -> dict[str, str]:
    return {name: f"{__name__}.{place}" for name, place in _FORMATS.items()}
