"""How a figure becomes a PNG and a PDF. Only these modules import matplotlib as they load."""
