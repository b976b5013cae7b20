__version__ = "0.2.0"

# Released versions before this one. Only a certificate of one of them can hold a result that was corrected.
EARLIER_VERSIONS = ("0.1.0",)
