"""Bones, weights and poses."""
