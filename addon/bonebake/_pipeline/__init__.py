"""The order of a bake's steps: plan, read, encode, measure, write. `bake.py` runs them."""
