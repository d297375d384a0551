"""The formats that this project writes, each with its version."""
