"""What a column's name says, and how one holds a sex."""

SEX_CODES = {"m": 1.0, "male": 1.0, "f": 0.0, "female": 0.0}


def channel_of(column: str) -> str | None:
    """Return the channel of `feature@channel`, or None for a column of the whole head."""
    return column.partition("@")[2] or None


def is_auxiliary(column: str) -> bool:
    """Say whether a column is there only for a selector to read, never for a classifier."""
    return column.startswith("_")
