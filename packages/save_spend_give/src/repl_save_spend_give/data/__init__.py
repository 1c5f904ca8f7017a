"""From the input files to the samples."""
