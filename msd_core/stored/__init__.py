"""The building blocks of our file formats: tables, NetCDF files and schemas."""
