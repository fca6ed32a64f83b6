"""The error for a missing package of the extra `esm`, with a command that installs it."""

import importlib.metadata
import importlib.util
import json
import shlex
import sys

from alignkit.plugin import OptionError


def require_packages(option: str, name: str, *packages: str) -> None:
    """Raise OptionError unless all are installed. They are not imported, which takes seconds."""
    if missing := [x for x in packages if not importlib.util.find_spec(x)]:
        needs = f"needs the extra alignkit[esm] ({missing[0]} is missing)"
        raise OptionError(option, f"{name!r} {needs}: {_install_command()}")


def _install_command() -> str:
    """alignkit is not on PyPI, so the command names the place that it came from (PEP 610)."""
    from pathlib import Path
    from urllib.parse import urlparse
    from urllib.request import url2pathname

    pip = [sys.executable, "-m", "pip", "install"]
    origin = json.loads(_origin() or "{}")
    if vcs := origin.get("vcs_info"):
        return shlex.join(
            [*pip, f"alignkit[esm] @ {vcs['vcs']}+{origin['url']}@{vcs['commit_id']}"]
        )
    url = urlparse(origin.get("url", ""))
    if url.scheme == "file" and (path := Path(url2pathname(url.path))).exists():
        editable = origin.get("dir_info", {}).get("editable", False)
        return shlex.join([*pip, *["-e"] * editable, f"{path}[esm]"])
    return f"in a checkout of alignkit, run {shlex.join([*pip, '.[esm]'])}"


def _origin() -> str | None:
    try:
        return importlib.metadata.distribution("alignkit").read_text("direct_url.json")
    except importlib.metadata.PackageNotFoundError:
        return None
