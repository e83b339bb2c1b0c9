"""What every reader must do. A new one needs an entry in `writers.FORMATS`, and no new test."""

import logging
import pickle
import re
import shutil
import sys

import numpy as np
import pytest

from adhd_eeg import InputError
from adhd_eeg.cohort._read_cohort import examine
from adhd_eeg.cohort._settings import CohortSettings
from adhd_eeg.cohort.finding._suffixes import SUFFIXES
from adhd_eeg.cohort.readers._formats import READERS
from tests.cohort.formats.writers import EVENTS, FORMATS, PRIVATE, RATE, STARTED
from tests.cohort.writing import read


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    written = {}

    def original(name):
        if name not in written:
            written[name] = FORMATS[name].written(tmp_path_factory.mktemp("original"))
        return written[name]

    return original


@pytest.fixture(params=FORMATS)
def sample(request, originals, tmp_path):
    """A format, a copy of a file in it, and the microvolts that went in."""
    path, data = originals(request.param)
    return FORMATS[request.param], shutil.copytree(path.parent, tmp_path / "in") / path.name, data


@pytest.fixture
def overheard(sample, capfd, caplog, recwarn):
    caplog.set_level(logging.DEBUG)
    capfd.readouterr()
    return lambda: "".join([*capfd.readouterr(), caplog.text, *(str(w.message) for w in recwarn)])


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_reader_is_under_contract():
    written = {READERS.get(one.suffix) for one in FORMATS.values()}
    assert written == {READERS.get(suffix) for suffix in SUFFIXES}


def test_it_gives_microvolts_events_and_nothing_private_and_touches_nothing(
    sample, overheard, capfd
):
    form, path, data = sample
    before, handlers = files_in(path.parent), [*logging.getLogger().handlers]
    recording = read(path)
    assert capfd.readouterr().out == ""  # it would spoil `inspect --json`
    assert (recording.channels, recording.sampling_rate) == (form.channels, RATE)
    assert (recording.data.dtype, recording.unusable, recording.epochs) == (float, (), None)
    np.testing.assert_allclose(recording.data, data, atol=0.06)
    assert [(at, name[-1]) for at, name in recording.events] == list(EVENTS)
    assert (files_in(path.parent), logging.getLogger().handlers) == (before, handlers)
    assert not re.search(PRIVATE, overheard() + pickle.dumps(recording).decode("latin-1"))


def test_in_a_zip_and_in_capitals_it_is_one_recording_with_its_start(sample, tmp_path):
    form, path, data = sample
    for file in list(path.parent.iterdir()):
        file.rename(file.with_name("s1" + file.name[2:].upper()))
    archive = shutil.make_archive(tmp_path / "cohort", "zip", path.parent)
    found = examine(tmp_path / archive, CohortSettings(), store=False)
    assert (found.findings.problems, found.findings.warnings) == ([], [])
    (entry,) = found.entries
    assert (entry.subject, entry.facts.n_samples, entry.facts.n_events) == ("s1", data.shape[1], 2)
    if form.has_start:  # some headers hold the local time, which MNE takes for this machine's
        assert entry.facts.started == pytest.approx(STARTED.timestamp(), abs=14 * 3600, rel=0)
    else:
        assert entry.facts.started is None


@pytest.mark.parametrize("share", [0, 0.03, 0.7])
def test_cut_off_it_is_refused_by_name_and_gives_nothing_away(sample, overheard, share):
    form, path, _ = sample
    cut = path.parent / (form.samples_in or path.name)
    content = cut.read_bytes()[: int(cut.stat().st_size * share) | bool(share)]
    if form.suffix in (".csv", ".mul", ".easy"):  # whole lines would be a shorter recording
        content = content[: content.rfind(b"\n") + 4]
    cut.write_bytes(content)
    with pytest.raises(InputError, match=rf"{re.escape(path.name)}: .*(cut off|empty)") as refusal:
        read(path)
    assert not re.search(PRIVATE, overheard() + str(refusal.value))


@pytest.mark.parametrize(
    ("name", "package"),
    [
        ("ANT", "antio"),
        ("EGI", "mffpy"),
        ("Curry 8", "curryreader"),
        ("NEDF", "defusedxml"),
        ("XDF", "pyxdf"),
    ],
)
def test_a_missing_package_is_named_with_its_extra_and_is_not_remembered(tmp_path, name, package):
    path, _ = FORMATS[name].written(tmp_path, seed=1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, package, None)
        with pytest.raises(InputError, match=rf"s1\.\w+: .*{package}.*install '\.\[formats\]'"):
            examine(path, CohortSettings(), store=False)
    assert len(examine(path, CohortSettings(), store=False).entries) == 1
