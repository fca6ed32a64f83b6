"""The hooks that plugins implement.

A plugin is a module, named by an entry point in the group `alignkit`, with functions marked
`@hookimpl`. Each hook runs once, and returns a mapping from names to things. In place of a
thing, "module:attribute" says where to import it from when it is first used.

A part of a model may also be given as a class or function that makes it. Users then pass its
arguments after a colon, "capped:12,4,48". A name that ends in "<n>" takes its one argument
directly: "gonnet<n>" serves "gonnet137".
"""

from collections.abc import Mapping
from typing import Any

import pluggy

hookimpl = pluggy.HookimplMarker("alignkit")
"""Marks a plugin's function as a hook. Its name, `alignkit_<things>`, says what it registers.

The function takes no arguments, and returns a mapping from names to things. Its module must be
named by an entry point in the group `alignkit`.

Examples
--------
>>> import alignkit as ak
>>> @ak.hookimpl
... def alignkit_gaps():
...     return {"blast": ak.AffineGaps(12, 1)}
"""

hookspec = pluggy.HookspecMarker("alignkit")


class Hooks:
    @hookspec
    def alignkit_scorings(self) -> Mapping[str, Any]:
        """Each a `Scoring`."""
        return {}

    @hookspec
    def alignkit_scoring_files(self) -> Mapping[str, Any]:
        """Functions from a path to a `Scoring`, or to None if the file is of another kind."""
        return {}

    @hookspec
    def alignkit_scoring_objects(self) -> Mapping[str, Any]:
        """Functions from another library's object to a `Scoring`, or to None for other kinds."""
        return {}

    @hookspec
    def alignkit_gaps(self) -> Mapping[str, Any]:
        """Each a `GapModel`."""
        return {}

    @hookspec
    def alignkit_end_gaps(self) -> Mapping[str, Any]:
        """Each an `EndGaps`."""
        return {}

    @hookspec
    def alignkit_recursions(self) -> Mapping[str, Any]:
        """Each a `Recursion`."""
        return {}

    @hookspec
    def alignkit_samplers(self) -> Mapping[str, Any]:
        """Each a `Sampler`."""
        return {}

    @hookspec
    def alignkit_backends(self) -> Mapping[str, Any]:
        """Each a `Backend`."""
        return {}

    @hookspec
    def alignkit_presets(self) -> Mapping[str, Any]:
        """Mappings of `Aligner` options."""
        return {}

    @hookspec
    def alignkit_formats(self) -> Mapping[str, Any]:
        """Each a `Format`, or a pair ("module:attribute", its extensions with spaces between)."""
        return {}

    @hookspec
    def alignkit_facts(self) -> Mapping[str, Any]:
        """Functions from an `Ensemble` to a mapping of further facts for `alignkit align`."""
        return {}

    @hookspec
    def alignkit_executors(self) -> Mapping[str, Any]:
        """Functions that give a batch somewhere else to run."""
        return {}

    @hookspec
    def alignkit_commands(self) -> Mapping[str, Any]:
        """Each a `click.Command`, or a pair ("module:attribute", its line in `alignkit --help`)."""
        return {}
