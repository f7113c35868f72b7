"""What the Matplotlib plots share. The prior is grey and dashed or open, to read in greyscale."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from bridgerel.report.judgement import Groups
from bridgerel.report.language import Language
from bridgerel.report.tables import one_line

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Plot: TypeAlias = Callable[["Figure", Groups, Language], None]

COLOUR = {"prior": "#808080", "updated": "#0b4f8a"}
DASH: dict[str, Any] = {"prior": "--", "updated": "-"}


def literal(text: object, longest: int = 200) -> str:
    """A user's text on one line, cut to fit, which Matplotlib will not take for a formula."""
    line = one_line(str(text))
    return (line if len(line) <= longest else f"{line[: longest - 1]}…").replace("$", r"\$")
