"""What the API reference cannot tell from the source text alone."""

import inspect

import attrs
import griffe


class Signatures(griffe.Extension):
    def on_class(self, *, cls: griffe.Class, **_: object) -> None:
        """Give an attrs class the signature that attrs writes for it."""
        decorators = [x.callable_path for x in cls.decorators]
        if "__init__" in cls.members or not {"attrs.frozen", "attrs.define"} & {*decorators}:
            return
        parameters = inspect.signature(griffe.dynamic_import(cls.path).__init__).parameters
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
