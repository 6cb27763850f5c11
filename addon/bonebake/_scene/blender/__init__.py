"""Blender's files, its bulk access, and what differs between its versions."""
