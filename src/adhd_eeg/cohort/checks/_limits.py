"""How large an input may be. Each limit is far above real use."""

from adhd_eeg._errors import InputError

MAX_CHANNELS = 1_024
MAX_HOURS = 48
MAX_VALUES = 1_000_000_000
"""Channels times samples in one recording: 8 GB in memory."""
MIN_RATE_HZ, MAX_RATE_HZ = 20, 100_000
MAX_RECORDINGS = 100_000
MAX_SUBJECTS = 5_000
"""Whole runs are measured up to this. A larger cohort is warned of it, and not refused."""
MAX_TABLE_BYTES = 16 * 10**9
MAX_LINE_CHARACTERS = 8_000_000
MAX_WHOLE_TABLE_BYTES = 50 * 10**6
"""For tables that cannot be streamed: participants, and recordings with a row for each channel."""
MAX_UNPACKED_BYTES = 50 * 10**9
MAX_PACKING_RATIO = 200
"""Signals pack less than 20 to 1. This applies from `SMALL_ARCHIVE_BYTES` up."""
SMALL_ARCHIVE_BYTES = 100 * 10**6
MAX_ARCHIVE_DEPTH = 3


def check_size(n_channels: int, n_samples: int, rate: float | None = None) -> None:
    """Refuse a recording past a limit. Call this with a header's figures, before reading on."""
    if n_channels > MAX_CHANNELS:
        raise InputError(
            f"it has {n_channels:,} channels, and the limit is {MAX_CHANNELS:,}. "
            "Export the EEG channels alone."
        )
    if rate is not None:
        check_rate(rate)
        if n_samples / rate > MAX_HOURS * 3600:
            raise InputError(
                f"it lasts {n_samples / rate / 3600:,.1f} hours, and the limit is {MAX_HOURS}. "
                "Split it into shorter files."
            )
    if n_channels * n_samples > MAX_VALUES:
        raise InputError(
            f"it holds {n_channels * n_samples:,} values, and the limit is {MAX_VALUES:,}. "
            "Split it into shorter files, or export it at a lower rate."
        )


def check_rate(rate: float) -> None:
    """Refuse a sampling rate that no EEG has."""
    if 0 < rate < MIN_RATE_HZ:
        raise InputError(
            f"its sampling rate is {rate:.3g} Hz, below the limit of {MIN_RATE_HZ} Hz. That is a "
            "summary, such as band powers with one row a second. Export the raw EEG instead."
        )
    if not MIN_RATE_HZ <= rate <= MAX_RATE_HZ:
        raise InputError(
            f"its sampling rate is {rate:g} Hz, outside the limits of {MIN_RATE_HZ} to "
            f"{MAX_RATE_HZ:,} Hz. Correct the rate in the file or in cohort.sampling_rate."
        )


def check_table_bytes(size: int) -> None:
    """Refuse a table by the size of its file."""
    if size > MAX_TABLE_BYTES:
        raise InputError(
            f"it is larger than the limit of {MAX_TABLE_BYTES / 1e9:g} GB for a table. "
            "Split it into one file a subject."
        )


def check_unpacked(unpacked: int, packed: int) -> None:
    """Refuse an archive by the sizes that its directory declares."""
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"it unpacks to {unpacked / 1e9:,.1f} GB, and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e9:g} GB. Unpack it yourself and give the folder."
        )
    if unpacked > max(SMALL_ARCHIVE_BYTES, MAX_PACKING_RATIO * packed):
        raise InputError(
            f"it unpacks to {unpacked / 1e6:,.0f} MB, past the limit of {MAX_PACKING_RATIO} times "
            "its own size, which no recording reaches. If you trust it, unpack it yourself."
        )
