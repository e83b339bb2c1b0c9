from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from adhd_eeg._project.configuration import load_settings
from adhd_eeg.cohort._cohort import Cohort, Entry
from adhd_eeg.evaluation._metrics import score
from adhd_eeg.evaluation._protocols import UNSEEN
from adhd_eeg.evaluation._recipe import evaluate
from adhd_eeg.features._table import FeatureTable
from adhd_eeg.reporting._outcome import Outcome
from adhd_eeg.reporting._page import render_page
from adhd_eeg.reporting._scalp import electrode_places
from adhd_eeg.reporting.sections import _channels as channels

GRID = ["end_slbp_knn", "end1_slbp_knn", "end19_slbp_knn", "entropy1_slbp_knn"]


@pytest.fixture(scope="module")
def settings():
    protocols = {name: {"folds": 3} for name in (UNSEEN, "unseen_10_folds", "maheshwari")}
    protocols[UNSEEN]["repeats"] = 1
    protocols["maheshwari_random"] = {"repeats": 1}
    return load_settings(__file__, {"protocols": protocols})


def outcome_of(settings, experiments, names):
    """Each channel has a lower EnD and a higher entropy than the one before.

    Only the first tells the groups apart: `strong` always, and `weak` less well.
    """
    rng = np.random.default_rng(0)
    facts = {"signal": "", "content": "", "sampling_rate": 1, "n_samples": 9, "channels": ()}
    entries = [Entry(name=f"s{i:02}", subject=f"s{i:02}", label=i % 2, **facts) for i in range(24)]
    groups = {"case_name": "$ADHD$", "control_name": "Control"}
    cohort = Cohort(entries=entries, sampling_rate=1, channels=names, mains_hz=50, **groups)
    owners = np.repeat([entry.subject for entry in entries], 3)
    y = np.repeat([entry.label for entry in entries], 3)
    columns = {}
    for at, name in enumerate(names):
        columns[f"_entropy_of_squares@{name}"] = y * (at - len(names))
        columns[f"weak@{name}"] = rng.normal(size=len(y)) + 2.5 * y * (at == 0)
        columns[f"strong@{name}"] = rng.normal(size=len(y)) + 50 * y * (at == 0)
    values = np.column_stack(list(columns.values()))
    rows = pd.DataFrame({"subject": owners, "recording": owners})
    table = FeatureTable(values, tuple(columns), rows)
    results = {name: evaluate(cohort, settings.recipe(name), table=table) for name in experiments}
    scores = pd.concat({name: score(result) for name, result in results.items()})
    scores = scores.droplevel(1).reset_index(names="experiment")
    return Outcome("study", settings, cohort, {}, dict.fromkeys(results, table), results, scores)


@pytest.fixture(scope="module")
def outcome(settings):
    return outcome_of(settings, [*GRID, "end_auto_slbp_knn"], ("P7", "Fz", "Left", "O2"))


def test_electrodes_lie_where_the_ten_twenty_system_puts_them():
    places = np.array([electrode_places()[name] for name in ("Cz", "Fz", "T7", "C4", "Oz")])
    expected = [(0, 0), (0, 0.4), (-0.8, 0), (0.4, 0), (0, -0.8)]
    np.testing.assert_allclose(places, expected, atol=0.01)


def test_ranks_are_counted_from_one_and_ordered_by_their_mean(outcome):
    fit = outcome.results["end_slbp_knn"].fits[0]
    fits = [fit.model_copy(update={"diagnostics": {"ranking": [*each]}}) for each in ("ABC", "BCA")]
    ranks = channels.rank_table(fits).to_dict("list")
    assert list(ranks.items()) == [("B", [2, 1]), ("A", [1, 3]), ("C", [3, 2])]


def test_a_curve_has_each_count_and_both_rankings_share_the_point_of_all_channels(outcome):
    steps = {name: outcome.settings.recipe(name).selector["channel_ranking"] for name in GRID}
    points = channels.curve_points(outcome, steps)
    points = points.set_index(["protocol", "by", "channels"]).sort_index()
    unseen = points.loc[UNSEEN, "accuracy"].to_dict()
    assert unseen.pop(("entropy", 1)) < 0.8
    assert unseen == {("end", 1): 1, ("end", 3): 1, ("end", 4): 1, ("entropy", 4): 1}
    published = points.loc["published", "paper"].to_dict()
    assert published == {("end", 1): 0.8443, ("end", 3): 0.9929}  # entropy has one point: no curve


def test_the_planted_features_lead_with_one_value_a_subject(outcome):
    values = channels.leading_features(outcome, "end_slbp_knn")
    assert list(values)[:2] == ["strong@P7", "weak@P7"]
    assert len(values) == 24
    sides = values["strong@P7"].groupby(level=[0, 1])
    assert sides.size().to_dict() == {(False, 0): 9, (False, 1): 9, (True, 0): 3, (True, 1): 3}
    assert sides.min()[:, 1].min() > 45 > 5 > sides.max()[:, 0].max()


def test_the_test_side_has_no_say_in_which_features_lead(outcome):
    name, table = "end_slbp_knn", outcome.tables["end_slbp_knn"]
    tested = outcome.results[name].rows.query("protocol == 'published_first70'")["row"]
    values = table.values.copy()
    values[tested, table.columns.index("strong@P7")] *= -1
    values[tested, table.columns.index("weak@P7")] = 50 * (tested // 3 % 2)
    changed = replace(outcome, tables={name: replace(table, values=values)})
    assert list(channels.leading_features(changed, name))[:2] == ["strong@P7", "weak@P7"]


def test_the_table_sets_each_score_beside_the_papers(outcome):
    cells = channels.score_table(outcome, GRID, "accuracy").cells.set_index("Experiment")
    assert cells.at["end1_slbp_knn", "published_first70"] == "100.0% (73.4%)"
    assert cells.at["end19_slbp_knn", "published"] == "–"
    cells = channels.score_table(outcome, GRID, "sensitivity").cells.set_index("Experiment")
    assert cells.at["end1_slbp_knn", "published_first70"] == "100.0% (75.8%)"  # the paper's Sp


def test_a_study_gets_every_figure(outcome):
    (section,) = channels.sections(outcome)
    captions = {figure.name: figure.caption for figure in section.figures()}
    assert "In 3 of them, these come first: P7, Fz, Left." in captions["ranking_end_squares"]
    assert "no 10-05 name: 1." in captions["ranking_end_squares"]
    assert "first: O2." in captions["ranking_entropy_squares"]
    assert "from 1 to 1" in captions["chosen_channels"]
    assert {"channels_unseen_subjects", "channels_published", "leading_features"} <= set(captions)


def test_one_channel_with_a_name_of_the_users_own_stays_text(settings):
    sections = channels.sections(outcome_of(settings, ["end_slbp_knn"], (r"<b>$\x$",)))
    names = [figure.name for figure in sections[0].figures()]
    assert names == ["ranking_end_squares", "leading_features"]
    assert r"first: &lt;b&gt;$\x$" in render_page("", "", [], sections)


def test_a_run_that_ranks_no_channels_has_no_section(outcome):
    results = {"lasso_svm": outcome.results["end_slbp_knn"]}
    assert channels.sections(replace(outcome, results=results)) == []
