"""What the paper concludes, what was printed, and where its code is at fault."""
