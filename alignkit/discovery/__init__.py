"""Plugins: the hooks that they implement, their registry, and the base class of their parts."""
