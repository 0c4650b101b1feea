"""What `export` offers. It stands apart from the writers, so that `--help` need not import them."""

TABLES = ("runs", "monthly", "summary", "vehicles", "stays", "all")
DEFAULT_STEP = "15min"
