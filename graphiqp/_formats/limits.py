"""The most that a file may hold or declare. Past a limit it is refused before memory is spent."""

MAX_BYTES = 512 * 2**20
"""The size of a file after decompression."""

MAX_VERTICES = 10_000_000
"""The vertices of a listed graph. A type graph has no limit."""

MAX_VARIABLES = 5_000
"""The variables of a model, whose matrices are held densely."""

MAX_ROWS = 1_000_000
"""The rows that a model may declare."""

MAX_ENTRIES = 25_000_000
"""Rows times variables of a model, the cells of a sheet, and the edges that DOT may expand to."""

MAX_EXPONENT = 10_000
"""The exponent of a number. Its digits are limited by `rationals.MAX_DIGITS`."""

MAX_DEPTH = 100
"""The nesting of JSON, GML, XML and DOT."""
