"""Placing reads on reference sequences, and writing them as SAM or PAF.

`references` indexes the sequences, `windows` narrows down where a read may lie, `odds` weighs each
window, and `mapper` chooses one and aligns the read there, with the finishing steps of `polish`.
`segments` describes the result in the terms that `sam` and `paf` share, and `stream` runs it all.
"""

import alignkit as ak

__all__: list[str] = []


@ak.hookimpl
def alignkit_formats() -> dict[str, tuple[str, str]]:
    return {"paf": (f"{__name__}.paf:Paf", ".paf"), "sam": (f"{__name__}.sam:Sam", ".sam")}
