"""The bundled database, installed as `msd_assets`."""
