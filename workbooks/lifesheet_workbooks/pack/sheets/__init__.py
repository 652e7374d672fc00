"""One module for each sheet of the pack."""
