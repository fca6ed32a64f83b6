from typing import Any

def screen(
    table: Any,
    extend: int,
    corner: int,
    codes: Any,
    offsets: Any,
    pairs: Any,
    reached: Any,
    /,
) -> None: ...
