import importlib
import re
from pathlib import Path

import pytest
import yaml

from adhd_eeg import load_settings
from adhd_eeg.evaluation import evaluate
from scripts import settings_page
from scripts.library_reference import public_names
from scripts.results import pages
from scripts.saved_scores import Scores
from tests.simulated import shipped_settings, simulated_cohort

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, flags=re.DOTALL)


def test_the_settings_page_is_current_and_explains_every_key():
    text = settings_page.page()
    assert not re.findall(r"^.*\|  \|$", text, flags=re.MULTILINE)
    assert settings_page.PAGE.read_text(encoding="utf-8") == text, "run scripts/settings_page.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pipelines_exist(page):
    text = page.read_text(encoding="utf-8")
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []
    named = set(re.findall(r"(?:--pipeline=|adhd-eeg (?:run|train) )([a-z]\w+)", text))
    own = {"ingestion", "preprocessing", "features", "selection", "modelling", "reporting"}
    own |= {"training", "validation"}
    own |= set(re.findall(r"^  (\w+):$", text, flags=re.MULTILINE))  # defined on the page
    assert named - own - set(shipped_settings().runnable()) == set()


def test_the_example_experiment_runs(tmp_path):
    settings = load_settings(tmp_path, yaml.safe_load(blocks("extending.md", "yaml")[0]))
    cohort = simulated_cohort(tmp_path / "cohort", subjects_per_group=5, seconds=8)
    result = evaluate(cohort, settings.recipe("entropy_forest"))
    assert result.rows["subject"].nunique() == 10
    assert len(settings.members("my_study")) == 2 * 2 + 3


def test_every_public_name_is_there_and_documented():
    names = list(public_names((ROOT / "docs/library.md").read_text(encoding="utf-8")))
    assert len({package for package, _ in names}) == 8
    for package, name in names:
        module = importlib.import_module(package)
        assert name in module.__all__
        assert getattr(module, name).__doc__


def test_the_tables_of_results_are_those_of_the_saved_scores():
    for path, text in pages(Scores()).items():
        assert path.read_text(encoding="utf-8") == text, "run python -m scripts.results"
