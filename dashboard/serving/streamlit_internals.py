"""The one module that touches what Streamlit does not document. Unmix runs without either part."""

import sys
from typing import TYPE_CHECKING, Any

# The type of a container, for annotations. Streamlit exports no name for it.
if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator
else:
    DeltaGenerator = Any

__all__ = ["DeltaGenerator", "stop_address_lookups"]


def stop_address_lookups() -> None:
    """When a page of another site opens a websocket, Streamlit asks a web service for this machine's
    public address, to see if the site is its own. Unmix's own pages never need that: they are same-origin.
    """
    try:
        from streamlit import net_util

        for lookup in ("get_external_ip", "get_internal_ip"):
            getattr(net_util, lookup)
            setattr(net_util, lookup, lambda: None)
    except (ImportError, AttributeError):
        print(
            "unmix: this version of Streamlit may ask a web service for your computer's public address, "
            "and Unmix cannot turn that off. None of your data is sent, and everything else works.",
            file=sys.stderr,
        )
