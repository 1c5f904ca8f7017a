"""Tables and figures, and the files and pages made from them."""
