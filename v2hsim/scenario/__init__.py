"""The scenario: its schema, put together from the devices' keys, and its TOML form."""
