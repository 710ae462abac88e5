"""The whole chain on one machine, with nothing to set up."""
