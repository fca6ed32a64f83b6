"""`aln_sub.eps`: the match probabilities as PostScript, in data lines that scripts can read."""

import math
import re

from alignkit import Ensemble

_LEAST = 1e-5
_SIDE, _MARGIN = 480, 40  # points

_PAGE = """\
%!PS-Adobe-3.0 EPSF-3.0
%%Title: Match probabilities
%%Creator: probA (alignkit)
%%BoundingBox: 0 0 {width} {height}
%%EndComments
% A data line gives j in the lower sequence and i in the upper, both from 1, then sqrt(p).
% The area of its square is p.
20 dict begin gsave
/upper ({upper}) def
/lower ({lower}) def
/m upper length def
/n lower length def
/font {{ /Helvetica findfont exch scalefont setfont }} def
/centred {{ dup stringwidth pop -2 div 0 rmoveto show }} def
/ubox {{
  /side exch def
  0.5 sub side 2 div sub exch
  n exch sub 0.5 add side 2 div sub
  side side rectfill
}} def
{margin} {margin} translate 12 font
0 {top:.2f} moveto ({upper_name}) show
gsave -22 0 moveto 90 rotate ({lower_name}) show grestore
{cell:.6g} dup scale 0.9 font
1 1 m {{ dup 0.5 sub n 0.3 add moveto upper exch 1 sub 1 getinterval centred }} for
1 1 n {{ dup n exch sub 0.2 add -0.6 exch moveto lower exch 1 sub 1 getinterval centred }} for
{line:.6g} setlinewidth 0.8 setgray
10 10 m {{ 0 moveto 0 n rlineto stroke }} for
10 10 n {{ n exch sub 0 exch moveto m 0 rlineto stroke }} for
0 setgray 0 0 m n rectstroke
{data}grestore end
showpage
%%EOF
"""


def dot_plot(ensemble: Ensemble) -> str:
    """The upper sequence runs along the top, and the lower one down the side."""
    a, b = ensemble.a, ensemble.b
    pairs, chances = ensemble.probable_pairs(math.nextafter(_LEAST, 0))
    cell = min(_SIDE / max(len(a), len(b), 1), 16)
    return _PAGE.format(
        width=_SIDE + 2 * _MARGIN,
        height=max(math.ceil(cell * len(b)), 2 * _MARGIN) + 2 * _MARGIN,
        margin=_MARGIN,
        top=cell * len(b) + 22,
        cell=cell,
        line=0.3 / cell,
        upper=_string(a.residues),
        lower=_string(b.residues),
        upper_name=_string(a.name),
        lower_name=_string(b.name),
        data="".join(
            f"{j + 1} {i + 1} {math.sqrt(p):.5f} ubox\n"
            for (i, j), p in zip(pairs.tolist(), chances.tolist(), strict=True)
        ),
    )


def _string(text: str) -> str:
    """Text escaped for a PostScript string, so that it cannot run as code, in short lines."""
    escaped = [re.sub(r"[\\()%]", r"\\\g<0>", c) if " " <= c <= "~" else "?" for c in text]
    return "\\\n".join("".join(escaped[at : at + 70]) for at in range(0, len(text), 70))
