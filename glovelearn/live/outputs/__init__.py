"""Where events and poses go. `opening.OUTPUTS` lists the kinds."""
