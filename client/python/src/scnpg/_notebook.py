"""A result as a notebook shows it: the summary, and the plots that suit its task."""

import base64
import html
import io
from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from scnpg import _plots as plots
from scnpg._extras import require

if TYPE_CHECKING:
    from scnpg._results import Result

_INCHES = (5.2, 3.8)


def to_html(result: "Result") -> str:
    parts = [f"<pre>{html.escape(str(result))}</pre>"]
    wanted = _plots_of(result)
    if find_spec("matplotlib"):
        parts += [_picture(result, plot, label) for label, plot in wanted.items()]
    elif wanted:
        parts.append("<p>With <code>pip install matplotlib</code>, plots appear here.</p>")
    return "\n".join(parts)


def _plots_of(result: "Result") -> dict[str, Callable[..., Any]]:
    """Returns the plots, keyed by their alternative text."""
    if result.frequencies is not None:
        return {"How often each feature was picked": plots.plot_stability}
    wanted: dict[str, Callable[..., Any]] = {}
    if result.tuning:
        wanted["The score of each candidate"] = plots.plot_tuning
    if result.cv_mean is not None:
        wanted["The held-out score along the grid"] = plots.plot_cross_validation
    if len(result.solutions) > 1:
        wanted["The coefficients along the grid"] = plots.plot_path
    elif result.support_size > 0:
        wanted["The largest effects"] = plots.plot_effects
    return wanted


def _picture(result: "Result", plot: Callable[..., Any], label: str) -> str:
    # Not through pyplot, which would show the figure once more.
    figure = require("matplotlib.figure", "matplotlib").Figure(_INCHES, layout="constrained")
    plot(result, ax=figure.subplots())
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=100)
    content = base64.b64encode(png.getvalue()).decode()
    return f'<img alt="{label}" src="data:image/png;base64,{content}">'
