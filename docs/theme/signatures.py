"""What the API reference cannot tell from the source text alone."""

import inspect
import itertools

import attrs
import griffe


class Signatures(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: object) -> None:
        """Keep "a, b" as one entry, where griffe repeats the description for each name."""
        for section in obj.docstring.parsed if obj.docstring else ():
            if section.kind is griffe.DocstringSectionKind.parameters:
                runs = [
                    list(x) for _, x in itertools.groupby(section.value, lambda x: x.description)
                ]
                for first, *others in runs:
                    first.name = ", ".join(x.name for x in (first, *others))
                    if any(str(x.default) != str(first.default) for x in others):
                        first.value = None
                    if any(str(x.annotation) != str(first.annotation) for x in others):
                        first.annotation = None
                section.value = [run[0] for run in runs]

    def on_class(self, *, cls: griffe.Class, **_: object) -> None:
        """Give an attrs class the signature that attrs writes for it."""
        decorators = [x.callable_path for x in cls.decorators]
        if "__init__" in cls.members or not {"attrs.frozen", "attrs.define"} & {*decorators}:
            return
        try:
            parameters = inspect.signature(griffe.dynamic_import(cls.path).__init__).parameters
        except ImportError as error:
            if "torch" in str(error):  # the manual builds without it; no such class is public
                return
            raise
        listed = griffe.Parameters(*map(_parameter, parameters.values()))
        cls.set_member("__init__", griffe.Function("__init__", parameters=listed))

    def on_class_members(self, *, cls: griffe.Class, **_: object) -> None:
        """Show a `@cached` method as the attribute that it is."""
        for name, method in cls.functions.items():
            if not method.is_alias and any(str(x.value) == "cached" for x in method.decorators):
                value = griffe.Attribute(
                    name, annotation=method.returns, docstring=method.docstring
                )
                value.lineno = method.lineno
                value.labels.add("property")
                cls.set_member(name, value)


def _parameter(parameter: inspect.Parameter) -> griffe.Parameter:
    default = "..." if parameter.default is attrs.NOTHING else repr(parameter.default)
    return griffe.Parameter(
        parameter.name,
        kind=griffe.ParameterKind[parameter.kind.name.lower()],
        default=None if parameter.default is parameter.empty else default,
    )
