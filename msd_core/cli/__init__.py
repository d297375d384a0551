"""The `msd` command: parses, calls the library, prints."""
