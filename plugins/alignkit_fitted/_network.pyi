from alignkit.plugin import Floats, Ints

def run(
    weights: Floats, beyond: int, unit: float, tokens: Ints, factors: Floats, costs: Floats, /
) -> None: ...
