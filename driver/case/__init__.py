"""Reading and checking a case directory: its TOML, units, tables and conditions."""
