"""Files in and out. `reader.read` takes any portfolio, and each kind of file has a folder here."""
