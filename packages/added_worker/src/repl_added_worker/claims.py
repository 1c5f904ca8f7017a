"""What the paper concludes, what it printed, and where its code is at fault."""
