"""From the publishers' files to checked rows. The large surveys are reduced as they are streamed."""
