"""Each file claims far more than the memory cap, so reading on past its header would fail."""

import struct
import subprocess
import sys
import zipfile

import h5py
import numpy as np
import pytest

from adhd_eeg.cohort.checks import _limits
from tests.cohort.writing import THREE, cohort, eeg, said, write_edf, write_files, write_mat

UNDER_A_CAP = """
import resource, sys
from pathlib import Path
from adhd_eeg import InputError
from adhd_eeg.cohort._settings import CohortSettings
from adhd_eeg.cohort._read_cohort import examine
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sorted(Path(sys.argv[1]).iterdir()):
    print(*examine(path, CohortSettings(), store=False).findings.problems)
"""


def patched(path, offset, content):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(content)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory cap and sparse files")
def test_input_past_a_limit_is_refused_under_a_memory_cap(tmp_path):
    patched(write_edf(tmp_path / "days.edf", eeg(), THREE), 236, b"99999999")
    patched(write_edf(tmp_path / "channels.edf", eeg(), THREE), 252, b"9999")
    patched(write_mat(tmp_path / "values.mat"), 160, struct.pack("<ii", 2 * 10**9, 3))
    with h5py.File(tmp_path / "values73.mat", "w", userblock_size=512) as file:
        file.create_dataset("x", (19, 10**9), "f8", chunks=True)
    with (tmp_path / "values.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (19, 10**9)}
        np.lib.format.write_array_header_1_0(file, header)
        file.truncate(100 * 10**9)
    with (tmp_path / "bytes.csv").open("wb") as file:
        file.truncate(17 * 10**9)
    (tmp_path / "line.csv").write_text("1," * 5_000_000)
    columns = ",".join(f"E{n}" for n in range(2_000))
    (tmp_path / "columns.csv").write_text(columns + f"\n{','.join(['1.5'] * 2_000)}" * 30)
    for name in ("bomb.zip", "bomb.xlsx"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("a.mat", "x")
            archive.filelist[0].file_size = 3 * 10**9

    names = sorted(path.name for path in tmp_path.iterdir())
    command = [sys.executable, "-c", UNDER_A_CAP, tmp_path]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert [line.partition(":")[0] for line in lines if "limit" in line] == names, lines


@pytest.mark.parametrize("limit", [3, 4])
def test_more_subjects_than_were_measured_are_read_with_a_warning(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(_limits, "MAX_SUBJECTS", limit)
    write_files(tmp_path, "ADHD/s1.mat", "ADHD/s2.mat", "Control/s3.mat", "Control/s4.mat")
    assert ("4 subjects are past the limit" in said(cohort(tmp_path))) == (limit == 3)
