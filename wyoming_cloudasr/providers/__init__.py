"""One module or small package a vendor, on one shared socket driver."""
