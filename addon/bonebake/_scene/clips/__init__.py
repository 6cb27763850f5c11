"""Actions, strips and the clips that they make."""
