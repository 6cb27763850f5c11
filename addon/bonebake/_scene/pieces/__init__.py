"""Rigid pieces and instances."""
