"""From files to markets and samples."""
