"""How sure the answer is."""

from dashboard.components.layout import title_row
from dashboard.components.widgets import switch
from dashboard.grain.uncertainty_parts import PARTS

with title_row("How sure is it?"):
    part = switch("Kind", "uncertainty", list(PARTS))
PARTS[part]()
