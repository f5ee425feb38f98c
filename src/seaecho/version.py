"""The release, and the layout of what it stores."""

__version__ = "0.3.0"

# Raised, together with a tested migration, whenever a stored result changes its layout.
FORMAT_VERSION = 1
