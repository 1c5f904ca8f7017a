"""From files to parameters, panels and moments."""
