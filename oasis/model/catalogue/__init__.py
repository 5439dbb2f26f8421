"""Parts by name: how models store them, and how commands and plug-ins refer to them."""
