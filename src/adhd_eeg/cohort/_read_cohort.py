"""Reading a cohort: find its files, read them, label the recordings, and check them together."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from adhd_eeg._errors import InputError
from adhd_eeg._runtime import jobs
from adhd_eeg._wording import listed
from adhd_eeg.cohort._cohort import Cohort, Entry
from adhd_eeg.cohort._draft import Draft, DraftEntry, Findings
from adhd_eeg.cohort._file_roles import refusals, sort_files
from adhd_eeg.cohort._settings import CohortSettings
from adhd_eeg.cohort._summaries import scan_files
from adhd_eeg.cohort.checks import _confounds, _duplicates, _limits, _setup
from adhd_eeg.cohort.finding._discover import Listing
from adhd_eeg.cohort.finding._suffixes import SUFFIXES
from adhd_eeg.cohort.labels._labels import label_entries
from adhd_eeg.cohort.labels._path_groups import may_be_a_group, shared_depth
from adhd_eeg.cohort.labels._tables import Tables, named_tables, read_tables
from adhd_eeg.cohort.public._files import BATCH_NOTE, recognise


def read_cohort(path: str | Path, settings: CohortSettings | None = None) -> Cohort:
    """Read every recording under `path` into the cache and give each its label.

    Raises:
        InputError: With all of the cohort's problems at once.
    """
    settings = settings or CohortSettings()
    draft = examine(Path(path), settings, store=True)
    if draft.why_no_study:
        draft.findings.problems.append(draft.why_no_study)
    draft.raise_problems()
    return Cohort(
        entries=tuple(map(_finished, draft.entries)),
        case_name=draft.groups.case,
        control_name=draft.groups.control,
        sampling_rate=draft.sampling_rate,
        channels=draft.channels,
        mains_hz=settings.mains_hz,
        simulated=draft.simulated,
        public=draft.public,
        warnings=tuple(draft.findings.warnings),
    )


def examine(root: Path, settings: CohortSettings, store: bool) -> Draft:
    """Say all that can be said of a folder, an archive or a file. `store` keeps the signals."""
    findings = Findings()
    with _found(root, settings, findings) as listing:
        named = named_tables(root, listing.files, settings)
        files = [file for file in listing.files if file not in named]
        scans = scan_files(files, settings, store)
        entries, sniffed, unusable = sort_files(files, scans, settings, findings)
        tables = read_tables(named, sniffed, settings, findings)
    draft = Draft(root, findings=findings, simulated=listing.simulated)
    if not any(entry.summary for entry in entries):
        findings.problems += refusals(entries)
        findings.problems = findings.problems or [_no_recordings(root, tables)]
        return draft

    before_labels = len(findings.problems)
    entries, draft.groups = label_entries(
        entries, tables.rows, listing.excluded, settings, findings
    )
    # Only now is it known whose the refused files are, and so whether the settings exclude them.
    if refused := refusals(entries):
        findings.problems[before_labels:before_labels] = refused
        findings.clues.append("To go on without a file, add --params cohort.exclude=NAME+NAME.")
    entries = _duplicates.drop_packed_copies([e for e in entries if e.summary], findings)
    draft.entries = sorted(entries, key=lambda entry: (entry.subject, entry.name))
    if not draft.entries:
        findings.problems.append("No recording is left. Correct cohort.exclude or cohort.groups.")
        return draft

    _check(draft, settings)
    # A table that is refused, or whose labels match no recording, is a problem already.
    if not (tables.are_refused or (tables.have_labels and findings.problems)):
        draft.why_no_study = _why_no_labels(entries, tables.without_labels + unusable, settings)
    draft.why_no_study = draft.why_no_study or _why_one_group(draft.entries)
    findings.clues = [clue for clue in findings.clues if clue not in (draft.why_no_study or "")]
    return draft


@contextmanager
def _found(root: Path, settings: CohortSettings, findings: Findings) -> Iterator[Listing]:
    """List the files. Those from archives exist only within the block."""
    if not root.exists():
        raise InputError(f"{root}: there is no such file or folder. Check the path.")
    # Archives unpack beside the cache, where the workers of a cluster can see them.
    parent = jobs.cache_folder()
    parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".unpacked-", dir=parent) as scratch:
        listing = Listing(Path(scratch), settings.exclude)
        listing.add(root)
        findings.problems += listing.problems
        if listing.unsupported:
            findings.add_clue(
                f"Not read, as the format is unsupported: {listed(listing.unsupported)}. Export "
                "recordings as EDF, save tables as .csv or .xlsx, and unpack archives other than "
                ".zip."
            )
        yield listing


def _check(draft: Draft, settings: CohortSettings) -> None:
    entries, findings = draft.entries, draft.findings
    # Files without labels are not yet a cohort, so it is no fault if they do not fit together.
    is_labelled = any(entry.claims for entry in entries)
    fit = findings if is_labelled else Findings(findings.warnings, findings.warnings)
    _duplicates.check_duplicates(entries, fit)
    _duplicates.check_likeness(entries, fit)
    draft.sampling_rate = _setup.common_rate(entries, fit)
    draft.channels = _setup.common_channels(entries, fit)
    _setup.check_mains_and_scale(entries, settings.mains_hz, fit)
    _confounds.check_places(entries, fit)
    _confounds.check_tasks(entries, settings.task or (), fit)
    _confounds.check_order(entries, fit)
    if (count := len({entry.subject for entry in entries})) > _limits.MAX_SUBJECTS:
        findings.warnings.append(
            f"{count:,} subjects are past the limit of {_limits.MAX_SUBJECTS:,} up to which time "
            "and memory have been measured. An SVM's time grows faster than the cohort does."
        )
    public = recognise(entries)
    draft.public = bool(public)
    if public and not any("batch" in entry.covariates for entry in entries):
        findings.warnings.append(BATCH_NOTE)
        for entry, file in public.items():
            entry.covariates["batch"] = file.batch
    findings.warnings = list(dict.fromkeys(findings.warnings))


def _no_recordings(root: Path, tables: Tables) -> str:
    hint = " It holds only a participants table." if tables.rows else ""
    fix = f"Give a folder or zip with files of these kinds: {' '.join(SUFFIXES)}"
    return f"{root.name}: no recordings were found.{hint} {fix}"


def _why_no_labels(
    entries: list[DraftEntry], tables: list[str], settings: CohortSettings
) -> str | None:
    if any(entry.claims for entry in entries):
        return None
    if tables:
        return " ".join(tables[:5])
    if settings.label_column:
        return f"cohort.label_column is '{settings.label_column}', but no table has that column."
    depth = shared_depth(entries)
    folders = sorted({entry.folders[depth] for entry in entries if len(entry.folders) > depth})
    hint = ""
    if len(folders) == 2 and all(map(may_be_a_group, folders)):
        choices = " or ".join(f"cohort.positive={folder}" for folder in folders)
        hint = f" If the folders {listed(folders)} are the groups, name the cases: {choices}."
    return (
        f"No labels were found for {listed(sorted(entry.name for entry in entries), 5)}. A study "
        "needs folders such as ADHD/ and Control/, a Class column, or a participants.tsv "
        f"with the columns participant_id and group.{hint}"
    )


def _why_one_group(entries: list[DraftEntry]) -> str | None:
    groups = {entry.group for entry in entries if entry.group}
    if len(groups) != 1:
        return None
    subjects = listed(dict.fromkeys(entry.subject for entry in entries if entry.group), 10)
    return (
        f"There is only one group, {min(groups)} ({subjects}), and a study needs two. "
        "Give the folder that holds both groups."
    )


def _finished(entry: DraftEntry) -> Entry:
    facts = {
        key: value for key, value in entry.facts._asdict().items() if key in Entry.model_fields
    }
    own = {"subject": entry.subject, "covariates": entry.covariates, "start_rank": entry.start_rank}
    return Entry(name=entry.name, label=entry.label, **facts | own)
