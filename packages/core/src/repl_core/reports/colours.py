"""The colours of every figure."""

# Okabe and Ito's palette, which readers with any common kind of colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#555555", "#F0E442")
