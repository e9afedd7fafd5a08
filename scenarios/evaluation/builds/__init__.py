"""A design as it may be built: the figures that are uncertain, and the worst that they can do together."""
