"""The `audit.*` settings."""

from pydantic import Field

from adhd_eeg._strict import Names, Strict
from adhd_eeg.preprocessing import Band


class AuditSettings(Strict):
    """What the `audit` pipeline examines, and how closely."""

    experiments: Names = Field(("lasso_svm",), min_length=1)
    """The experiments to audit. On the command line, join them with `+`."""
    permutations: int = Field(39, ge=1)
    """Shuffles of the labels on unseen subjects. The lowest p-value is 1 / (this + 1)."""
    permutation_folds: int = Field(5, ge=2)
    """Each shuffle, and the true labels that it is compared with, get this many folds, once.
    So does the placebo for recording order."""
    published_permutations: int = Field(3, ge=0)
    """Shuffles of the labels under the published protocol."""
    brain_band: Band = (1, 40)
    """In Hz. Each experiment runs again on this band alone, and on what lies outside it."""
    robustness_subjects: int = Field(24, ge=0)
    """How many unseen subjects' recordings get each change of set-up; 0 leaves that check out."""
