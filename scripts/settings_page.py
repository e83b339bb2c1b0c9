"""Write docs/settings.md from the classes that validate the settings.

python scripts/settings_page.py
"""

import ast
import inspect
import json
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from adhd_eeg.cohort import CohortSettings, OddballSimulation, Simulation
from adhd_eeg.cohort.simulated._sites import Site
from adhd_eeg.config._experiments import Experiment, Grid, Study
from adhd_eeg.config._models import Training, Validation
from adhd_eeg.config._settings import Parallel
from adhd_eeg.evaluation import AuditSettings, Protocol, Settings
from adhd_eeg.features._catalogue import FAMILIES, FeatureSet
from adhd_eeg.models._classifier import KINDS, Classifier, Member
from adhd_eeg.preprocessing import ErpPreprocessing, SegmentPreprocessing
from adhd_eeg.preprocessing._harmonising import Harmonising
from adhd_eeg.selection._catalogue import STEPS

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
INTRODUCTION = """\
# Settings

<!-- Written by scripts/settings_page.py from the docstrings of the settings. -->

Settings come from `conf/base`, then from the workspace's `conf/local/parameters.yml`, then from
`--params`. Overriding a nested key keeps its siblings. An unknown key is an error that suggests
the nearest valid one.

```sh
kedro run --pipeline=lasso_svm --params cohort.path=recordings,cohort.mains_hz=60,seed=1
kedro run --pipeline=lasso_svm --params protocols.unseen_subjects.split=leave_one_subject_out
kedro run --pipeline=audit --params audit.experiments=lasso_svm+tangent_svm
```

The defaults below apply where a block leaves a key out; `conf/base` shows what each shipped block
sets. [Extending](extending.md) shows how blocks combine into an experiment.
"""
BLOCKS: dict[str, type[BaseModel]] = {
    "cohort": CohortSettings,
    "parallel": Parallel,
    "audit": AuditSettings,
    "training": Training,
    "validation": Validation,
    "simulation": Simulation,
    "simulation.sites.NAME": Site,
    "oddball": OddballSimulation,
    "experiments.NAME": Experiment,
    "studies.NAME": Study,
    "studies.NAME.grids.NAME": Grid,
    "protocols.NAME": Protocol,
    "preprocessing.NAME": SegmentPreprocessing,
    "preprocessing.NAME.harmonise": Harmonising,
    "preprocessing.NAME` with `kind: erp": ErpPreprocessing,
    "feature_sets.NAME": FeatureSet,
    **{f"feature_sets.NAME.families.{kind}": family for kind, family in FAMILIES.items()},
    **{f"selectors.NAME.{kind}": step for kind, step in STEPS.items()},
    "classifiers.NAME": Classifier,
}


def page() -> str:
    """Return the page's text."""
    kinds = [f"| `{kind}` | `{each.module}.{each.name}` |" for kind, each in KINDS.items()]
    parts = [
        INTRODUCTION,
        f"## Top level\n\n{_table(Settings, _meanings(Settings))}",
        *(_section(key, block) for key, block in BLOCKS.items()),
        f"A member of a stack is a classifier with one more key.\n\n{_table(Member, ['columns'])}",
        "| Kind | Class |\n|---|---|\n" + "\n".join(kinds).replace("._networks", "") + "\n",
    ]
    return "\n".join(parts)


def _section(key: str, block: type[BaseModel]) -> str:
    fields = [
        name for name, field in block.model_fields.items() if name != "kind" or field.is_required()
    ]
    summary = _one_line((inspect.getdoc(block) or "").partition("\n\n")[0])
    return f"## `{key}`\n\n{summary}\n" + (f"\n{_table(block, fields)}" if fields else "")


def _table(block: type[BaseModel], names: Iterable[str]) -> str:
    fields, meanings = block.model_fields, _meanings(block)
    rows = [
        f"| `{name}` | {_default(fields[name])} | {meanings.get(name, '')} |\n" for name in names
    ]
    return "| Key | Default | Meaning |\n|---|---|---|\n" + "".join(rows)


def _meanings(block: type[BaseModel]) -> dict[str, str]:
    """Return the docstring under each field. Pydantic could, but at every start of the program."""
    meanings = {}
    for owner in reversed(block.__mro__[: block.__mro__.index(BaseModel)]):
        for field, after in pairwise(ast.parse(inspect.getsource(owner)).body[0].body):
            if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
                meanings[field.target.id] = _one_line(after.value.value)
    return meanings


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return "`" + json.dumps(value, default=dict, ensure_ascii=False).replace('"', "") + "`"


def _one_line(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
