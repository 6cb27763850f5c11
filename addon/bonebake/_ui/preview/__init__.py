"""Shows a bake in Blender: its mesh, its images, and geometry nodes that play them."""
