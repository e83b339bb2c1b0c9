"""Channel names: one spelling for each electrode, and which channels are EEG at all."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from adhd_eeg._errors import InputError
from adhd_eeg._wording import listed
from adhd_eeg.cohort.readers._contents import NoSignalError

TEN_TWENTY = (
    *("Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"),
    *("F7", "F8", "T7", "T8", "P7", "P8", "Fz", "Cz", "Pz"),
)
"""In the order of the public cohort's columns."""

_ROWS = "N NFp Fp AFp AF AFF F FFC FFT FC FT FCC FTT C T CCP TTP CP TP CPP TPP P PPO PO POO O OI I"
_PLACES = ["z", *(f"{number}{half}" for number in range(1, 11) for half in ("", "h"))]
_EARS = ("A1", "A2", "M1", "M2")
_ELECTRODES = {
    name.casefold(): name
    for name in (*(row + place for row in _ROWS.split() for place in _PLACES), *_EARS, "Cb1", "Cb2")
} | {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}

_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}
_UNIT_SUFFIX = re.compile(
    r"\s*[(\[]([^()\[\]]*)[)\]]$|(?:\s+in\s+|\s*[_ /,]\s*)([munμµ]?V|\w*volts?)$", re.IGNORECASE
)
_PREFIX = re.compile(r"^(?:eeg|pol|raw)[\s._:-]*(?=[a-z])", re.IGNORECASE)
_REFERENCE = re.compile(
    r"ref\d?|le|re|ar|av|ave|avg|avr|average|car|cms|gnd|g\d|aa|lm|rm|linked.*|eeg|raw|bn|0v"
    r"|[am][12](?:[-+/ ]?[am]?[12])?"
)
_NOT_EEG = re.compile(
    r"e[ck]g|eog|emg|(?<![a-z])(?:"
    r"acc(?:el\w*)?|acc[xyz]|gyro\w*|mag[xyz]?|resp\w*|temp\w*|gsr|eda|ppg|pleth|pulse|s[ap]o2|hr"
    r"|heart\w*|aux|misc|meg|dc|dig|digital|analog|photic|battery|counter|loc|roc|veo|heo|chin"
    r"|snore|airflow|flow|thorax|abdomen|impedance|quality|annotations|other|not used|unused"
    r"|ref|gnd|cms|drl|packet\w*|interpolated|raw ?cq|marker\w*"
    r"|[agm][xyz]|mot|[ce]q|hsi|attention|meditation|blink\w*|poor ?signal|valid\w*|rssi|sync"
    r"|ecog|seeg|fid|audio|photo\w*|gaze|pupil\w*|time ?stamps?"
    r")(?![a-z])"
)
_MARKER = re.compile(
    r"(?:dig )?(?:markers?|mark|mrk|d?trig(?:gers?)?|trg|status|sti|ttl|stim(?:ulus|uli|ulations?)?"
    r"|events?|annotations?|elements)"
    r"(?:[ _.]?(?:channel|code|id|value|type|kind|name|label|int?|\d+))*"
)
_BAND_POWER = re.compile(
    r"delta(?![ _]?t(?:ime)?\b)|theta|alpha|beta|gamma|(?<![a-z])(?:pow|power|psd)(?![a-z])"
)
_SERIES = re.compile(r"(\D*)\d+")
_SMALLEST_SERIES = 4


def microvolts_in(unit: str) -> float | None:
    """Return how many microvolts a unit is, or None if it is no voltage."""
    unit = unicodedata.normalize("NFKC", unit).strip(" ()[]\0").casefold().removeprefix("in ")
    for long, short in (("micro", "u"), ("\u03bc", "u"), ("milli", "m"), ("nano", "n")):
        unit = unit.replace(long, short)
    return _MICROVOLTS.get(re.sub(r"[ -]?volts?$", "v", unit))


def split_unit(label: str) -> tuple[str, float | None]:
    """Turn `Fp1 (mV)` into `Fp1` and 1000."""
    found = _UNIT_SUFFIX.search(label.strip())
    if found and found.start() and (scale := microvolts_in(found[1] or found[2] or "")):
        return label.strip()[: found.start()], scale
    return label, None


@lru_cache(maxsize=1024)
def electrode(label: str) -> str | None:
    """Return the standard name of an electrode or a bipolar pair, or None if it is neither."""
    text = _PREFIX.sub("", _tidy(label)).casefold()
    first, second = [*re.split(r"\s*[-\u2013\u2212_:/(\s]\s*", text, maxsplit=1), ""][:2]
    name = _ELECTRODES.get(first.rstrip("."))
    second = _PREFIX.sub("", second).strip("(). ")
    if name is None or not second:
        return name
    other = _ELECTRODES.get(second)
    if _REFERENCE.fullmatch(second) and not (other and name in _EARS):
        return name
    return f"{name}-{other}" if other else None


def standard_name(label: str) -> str:
    """Return the one spelling of a channel; a name outside the 10-05 system is only trimmed."""
    return electrode(label) or _tidy(label)


def is_marker(label: str) -> bool:
    """Whether a channel or column holds event codes."""
    return bool(_MARKER.fullmatch(_tidy(label).casefold()))


def is_band_power(label: str) -> bool:
    """Whether a column holds the power of a band, not a signal."""
    return bool(_BAND_POWER.search(label.casefold()))


def is_other_signal(label: str) -> bool:
    """Whether a name says that its channel is not EEG."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", label).casefold()  # BatteryPercent
    return not electrode(label) and (
        bool(_NOT_EEG.search(words)) or is_marker(label) or is_band_power(label)
    )


def series_of(label: str) -> str | None:
    """Return what the names of numbered channels share: `E` for `E12`."""
    found = _SERIES.fullmatch(_tidy(label))
    return found[1] if found else None


def in_standard_order(names: Iterable[str]) -> tuple[str, ...]:
    """Order channels so that no result depends on the order of a file's columns."""

    def place(name: str) -> tuple[int, str, str]:
        first = TEN_TWENTY.index(name) if name in TEN_TWENTY else len(TEN_TWENTY)
        return first, re.sub(r"\d+", lambda digits: digits[0].zfill(6), name), name

    return tuple(sorted(names, key=place))


def eeg_rows(labels: Sequence[str], not_eeg: Collection[str] = ()) -> list[int]:
    """Return which channels are EEG.

    Beside standard electrodes or numbered names such as `E1` to `E128`, an unknown name is most
    likely an auxiliary input, unless it says `EEG`. So are numbered names, if they are the fewer.
    """
    possible = [
        row
        for row, label in enumerate(labels)
        if _tidy(label) and label not in not_eeg and not is_other_signal(label)
    ]
    known = {row for row in possible if electrode(labels[row])}
    series = {
        row: prefix
        for row in possible
        if row not in known and (prefix := series_of(labels[row])) is not None
    }
    sizes = Counter(series.values())
    numbered = {
        row
        for row, prefix in series.items()
        if sizes[prefix] >= _SMALLEST_SERIES and not (known and prefix.casefold() == "exg")
    }
    if not known and not any(series[row] for row in numbered):  # bare numbers name no kind
        return possible
    kept = known | numbered if len(numbered) > len(known) else known
    return [row for row in possible if row in kept or labels[row].casefold().startswith("eeg")]


def lookalikes(names: Sequence[str]) -> list[str]:
    """Return the names, such as C3 among C1 to C32, that number a cap's leads, not places."""
    banks = {name[0] for name in names if re.fullmatch(r"[A-Z](?:1[3-9]|[2-9]\d)", name)}
    return [name for name in names if name in TEN_TWENTY and name[:-1] in banks]


def choose_channels(
    labels: Sequence[str], not_eeg: Collection[str], wanted: Sequence[str] | None
) -> dict[int, str]:
    """Return the standard name of each row to keep. `wanted` is `cohort.channels`."""
    names = [standard_name(label) for label in labels]
    rows = eeg_rows(labels, not_eeg)
    if wanted:
        asked = {standard_name(name).casefold(): standard_name(name) for name in wanted}
        missing = [name for key, name in asked.items() if key not in map(str.casefold, names)]
        only_numbered = all(
            not electrode(labels[row]) and _SERIES.fullmatch(names[row]) for row in rows
        )
        if only_numbered and len(missing) == len(wanted) == len(rows):
            return dict(zip(rows, missing, strict=True))
        if missing:
            raise InputError(
                f"it lacks {listed(missing)}, which cohort.channels asks for; it has "
                f"{listed(names, 80)}. Correct cohort.channels, or leave the file out."
            )
        rows = [row for row, name in enumerate(names) if name.casefold() in asked]
    if not rows:
        powers = any(map(is_band_power, labels))
        raise NoSignalError(
            f"it has no EEG channel, only {'band powers' if powers else 'other signals'} "
            f"({listed(labels, 8)}). Export the raw EEG, or name its channels in cohort.channels."
        )
    return {row: names[row] for row in rows}


def _tidy(label: str) -> str:
    label = split_unit(unicodedata.normalize("NFKC", label))[0]
    label = re.sub(r"^\[([^\]]*)\]$", r"\1", label.strip())
    return " ".join(label.strip("\0\ufeff\u200b'\" .\t").split())
