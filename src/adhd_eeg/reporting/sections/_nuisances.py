"""How the groups differ in what is not brain activity."""

import numpy as np

from adhd_eeg.config import BASELINE
from adhd_eeg.evaluation import compare_nuisances, nuisances_by_subject
from adhd_eeg.reporting._blocks import CASE_COLOUR, CONTROL_COLOUR, Section, canvas, picture
from adhd_eeg.reporting._outcome import Outcome

_SIGNIFICANT = 0.05
_MOST_SHOWN = 8
_MARGINS = {"left": 0.08, "right": 0.99, "bottom": 0.1, "top": 0.91, "wspace": 0.45, "hspace": 0.5}
_TITLES = {
    "mains_power": "mains power (log)",
    "mains_peak": "mains peak (log)",
    "drift": "drift (log power)",
    "muscle": "muscle (log power)",
    "dc_offset": "DC offset (µV)",
    "clipping": "clipping (fraction)",
    "duration": "duration (s)",
    "blinks": "blinks a minute",
}


def sections(outcome: Outcome) -> list[Section]:
    if BASELINE not in outcome.tables:
        return []
    cohort, table = outcome.cohort, outcome.tables[BASELINE]
    values, compared = nuisances_by_subject(table), compare_nuisances(cohort, table)
    labels = cohort.subjects()["label"][values.index]
    shown = compared.head(_MOST_SHOWN)
    figure, panels = canvas(10.5, 4.4, 2, _MOST_SHOWN // 2, gridspec_kw=_MARGINS)
    for axes, (name, auc, _, q) in zip(panels.flat, shown.itertuples(), strict=False):
        for place, (label, colour) in enumerate(((1, CASE_COLOUR), (0, CONTROL_COLOUR))):
            group = values.loc[labels == label, name]
            spread = place + np.linspace(-0.25, 0.25, len(group))
            axes.plot(spread, group, ".", color=colour, alpha=0.6, markersize=5)
            axes.hlines(group.median(), place - 0.35, place + 0.35, color="black", linewidth=1)
        axes.set_xticks([0, 1], [cohort.case_name[:14], cohort.control_name[:14]])
        axes.yaxis.set_major_formatter("{x:.3g}")
        weight = "bold" if q < _SIGNIFICANT else "normal"
        title = f"{_TITLES.get(name, name)}\nAUC {max(auc, 1 - auc):.2f}, q = {q:.2g}"
        axes.set_title(title, fontsize=9, fontweight=weight)
    for axes in panels.flat[len(shown) :]:
        axes.set_visible(False)

    differing = [
        f"{_TITLES.get(name, name).partition(' (')[0]} (more in "
        f"{cohort.case_name if auc > 0.5 else cohort.control_name})"
        for name, auc, _, q in compared.itertuples()
        if q < _SIGNIFICANT
    ]
    summary = (
        f"The groups differ in {', '.join(differing)}."
        if differing
        else "No single nuisance is shown to differ between the groups."
    )
    caption = (
        "One dot a subject, averaged over the channels; lines are medians. q is the Mann-Whitney "
        "p-value, corrected for the number of nuisances."
    )
    return [
        Section("Nuisances", [summary, picture("nuisances", caption, figure, cohort.simulated)])
    ]
