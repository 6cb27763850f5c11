"""Evaluated meshes, as arrays."""
