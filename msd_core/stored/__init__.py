"""The building blocks of our file formats: NetCDF files and schemas."""
