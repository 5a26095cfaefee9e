"""The browser page of `live --view`."""
