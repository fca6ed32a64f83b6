"""Figures as files. matplotlib is imported only once there is something to draw."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, ClassVar

import attrs

from alignkit.io import Format, Result, whole_file
from alignkit.plugin import InputError, OptionError, positive, require_memory

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Text stays text that an editor can change, and the same figure gives the same bytes.
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "alignkit",
    "svg.image_inline": True,
    "pdf.fonttype": 42,
}
_DPI = 300
_MOST_PIXELS = 100e6
_BYTES_PER_PIXEL = 40  # matplotlib resamples the dots in floats


def _dpi(value: Any) -> float:
    if not 20 <= (dpi := positive("dpi", value)) <= 2400:
        raise OptionError("dpi", f"must lie between 20 and 2400, not {value!r}")
    return dpi


@attrs.frozen
class Picture(Format):
    """A result as a figure. `dpi` is 300, or what keeps a huge figure to 100 million pixels."""

    binary: ClassVar[bool] = True
    _metadata: ClassVar[dict[str, None]] = {}
    dpi: float | None = attrs.field(default=None, converter=attrs.converters.optional(_dpi))

    def write(self, result: Result, stream: BinaryIO) -> None:
        from alignkit_plots.overview import result_plot

        self.write_figure(result_plot(result), stream, result.ensemble.problem.memory)

    def write_figure(self, figure: "Figure", stream: BinaryIO, memory: int | None = None) -> None:
        import matplotlib

        finest = int((_MOST_PIXELS / figure.get_size_inches().prod()) ** 0.5)
        if self.dpi and self.dpi > finest:
            raise OptionError("dpi", f"can be at most {finest} for a picture of this size")
        if memory and self.dpi and self.dpi > _DPI:
            needed = _BYTES_PER_PIXEL * figure.get_size_inches().prod() * self.dpi**2
            require_memory(needed, memory, f"a picture at {self.dpi:g} dpi")
        dpi, kind = self.dpi or min(_DPI, finest), self.extensions[0][1:]
        with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            figure.savefig(stream, format=kind, dpi=dpi, metadata=self._metadata)


@attrs.frozen
class Png(Picture):
    """A figure in pixels."""

    extensions: ClassVar[tuple[str, ...]] = (".png",)


@attrs.frozen
class Svg(Picture):
    """A figure in vectors, for the web and for editing."""

    extensions: ClassVar[tuple[str, ...]] = (".svg",)
    binary: ClassVar[bool] = False
    _metadata: ClassVar[dict[str, None]] = {"Date": None}


@attrs.frozen
class Pdf(Picture):
    """A figure in vectors, for print."""

    extensions: ClassVar[tuple[str, ...]] = (".pdf",)
    _metadata: ClassVar[dict[str, None]] = {"CreationDate": None}


PICTURES: dict[str, type[Picture]] = {"png": Png, "svg": Svg, "pdf": Pdf}


def picture_for(path: str | os.PathLike[str]) -> type[Picture]:
    if picture := PICTURES.get(Path(path).suffix[1:].lower()):
        return picture
    raise InputError(f"cannot draw to {path}: its name must end in .png, .svg or .pdf")


def save(figure: "Figure", path: str | os.PathLike[str], *, dpi: float | None = None) -> None:
    """Write a figure to a file. If that fails, any earlier file is left as it was.

    Parameters
    ----------
    figure
        A matplotlib figure, as each `*_plot` function returns.
    path
        The file. Its extension sets the format: .png, .svg or .pdf.
    dpi
        Pixels to an inch, from 20 to 2400. By default 300, or less where that would pass 100
        million pixels.

    Examples
    --------
    >>> import alignkit as ak
    >>> import alignkit_plots as plots
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA")
    >>> plots.save(plots.confidence_plot(ensemble), "confidence.png", dpi=100)
    """
    picture = picture_for(path)(dpi)
    with whole_file(path) as stream:
        picture.write_figure(figure, stream)
