"""The release, and the versions of the file formats it writes."""

__version__ = "1.0.0"
FORMAT_VERSION = 1
PACK_FORMAT = 2
