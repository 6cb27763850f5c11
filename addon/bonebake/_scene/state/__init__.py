"""Undoable changes to the user's scene."""
