"""Materials and their images."""
