"""The steps of a bake between reading the scene and writing the files. `pipeline.py` runs them."""
