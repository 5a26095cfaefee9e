"""Where frames come from. `opening.SOURCES` lists the kinds."""
