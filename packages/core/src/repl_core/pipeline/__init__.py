"""How a run proceeds: find the files, plan the steps, make them and publish."""
