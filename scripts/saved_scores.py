"""The scores on the public cohort that are kept in docs/results/."""

from pathlib import Path

import pandas as pd

from adhd_eeg import load_settings

ROOT = Path(__file__).parents[1]
SAVED = ROOT / "docs" / "results"
KEYS = {"scores.csv": ["experiment", "protocol"], "audit.csv": ["experiment", "check"]}
NOT_SHOWN = ("balanced_accuracy", "precision", "f1")


def save(folder: Path) -> None:
    """Keep a report's scores, in place of any for the same experiment and protocol or check."""
    for name, keys in KEYS.items():
        if (folder / name).exists():
            old, new = (pd.read_csv(each / name).set_index(keys) for each in (SAVED, folder))
            both = pd.concat([old[~old.index.isin(new.index)], new])
            both = both[~both["metric"].isin(NOT_SHOWN)].sort_index(kind="stable")
            both.round(6).to_csv(SAVED / name)


class Scores:
    def __init__(self) -> None:
        tables = [pd.read_csv(SAVED / name).fillna({"detail": ""}) for name in KEYS]
        self.rows = {row[:4]: row[4:] for each in tables for row in each.itertuples(False, None)}
        self.readings = pd.read_csv(SAVED / "readings.csv")
        self.settings = load_settings(ROOT / "scripts")

    def get(self, *key: str) -> tuple[float, ...]:
        """Return a value and its interval, or NaNs."""
        return self.rows.get(key, (float("nan"),) * 3)

    def claim(self, name: str, protocol: str = "published", metric: str = "accuracy") -> float:
        """Return the paper's own figure, or NaN."""
        figures = self.settings.paper_figures.get(name, {}).get(protocol, {})
        return figures.get(metric, float("nan"))

    def published(self, name: str, protocol: str = "published", metric: str = "accuracy") -> float:
        """Return our figure as the papers count: by segment where there are segments."""
        by_subject = self.get(name, protocol, "subject", metric)
        return self.rows.get((name, protocol, "segment", metric), by_subject)[0]
