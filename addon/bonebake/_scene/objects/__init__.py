"""Which objects are baked, and what about them may be lost."""
