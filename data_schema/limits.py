"""Sizes beyond which input is refused at once; all are far above real use."""

MAX_TESTS = 100_000
MAX_COLUMNS = 2_000
MAX_HISTORY_POINTS = 5_000_000
MAX_FILE_BYTES = 1_000_000_000
MAX_QUERY_ROWS = 20_000_000
