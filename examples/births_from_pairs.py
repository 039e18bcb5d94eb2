"""From an idea to a paper: python births_from_pairs.py [RUNS] writes pairs.pdf, pairs.tex and the folder pairs."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import phdlab

BIRTHS, NOISE, SPEED, CLUTTER = 0.12, 10.0, 10.0, "sensor.clutter_per_scan"
# Two detections one second apart give a position and a velocity. F and Q move them on to the next scan.
F, Q = np.array([[1, 1], [0, 1]]), 5.0**2 * np.array([[0.25, 0.5], [0.5, 1]])
COVARIANCE = np.kron(np.eye(2), F @ (NOISE**2 * np.array([[1, 1], [1, 2]])) @ F.T + Q)


class Pairs:
    """A birth wherever two unexplained detections of the last two scans could be one target."""

    before: phdlab.Posterior | None = None

    def __call__(self, last: phdlab.Posterior | None) -> tuple:
        before, self.before = self.before, last
        if before is None:
            return [], [], []
        steps = last.detections[:, None] - before.detections[None, :]
        distances = (steps**2).sum(axis=2) / (SPEED**2 + 2 * NOISE**2)
        new, old = np.nonzero(distances < 4.0**2)
        weights = last.unexplained[new] * before.unexplained[old] * np.exp(-distances[new, old] / 2)
        means = np.stack([last.detections[new] + steps[new, old], steps[new, old]], axis=2).reshape(-1, 4)
        return BIRTHS * weights / max(weights.sum(), 1.0), means, np.tile(COVARIANCE, (len(means), 1, 1))


prior = {"births_per_scan": BIRTHS, "velocity_std": SPEED}
reuter = {"PreviousDetections": prior | {"weight": "births * unexplained / max(total_unexplained, 1e-9)"}}
rules = {"measurement-driven": {"MeasurementDriven": prior}, "Reuter": reuter, "pairs": {"Gaussians": []}}
methods = {"GM-PHD": "GmPhd", "LMB": "Lmb", "PMBM": {"Pmbm": {"hypotheses": 20}}}
filters = [
    {"name": f"{method}, {rule}", "method": methods[method], "birth": rules[rule], "mixture": {"max_components": 1000}}
    for method in methods
    for rule in rules
    if (method, rule) != ("LMB", "measurement-driven")  # A birth density has no Bernoulli form.
]
preset = phdlab.Preset("four-sites")
preset.set("filters", filters)
pairs = {f"{method}, pairs": Pairs() for method in methods}
runs = int(sys.argv[1]) if len(sys.argv) > 1 else 50
study = phdlab.study(preset, runs=runs, sweep={CLUTTER: [10, 30, 60, 120]}, births=pairs, out="pairs")

table = study.summary
table[["method", "births"]] = table["filter"].str.split(", ", expand=True)
figure, axes = plt.subplots(1, 3, sharey=True, figsize=(9, 3), layout="constrained", subplot_kw={"xlabel": "Clutter"})
for (method, rule), rows in table.groupby(["method", "births"]):
    panel, colour = axes[list(methods).index(method)], f"C{list(rules).index(rule)}"
    panel.errorbar(rows[CLUTTER], rows.mean_ospa, rows.ospa_ci95, color=colour, label=rule)
    panel.set(title=method, ylabel="Mean OSPA (m)")
axes[0].legend()
figure.savefig("pairs.pdf")
table = table.pivot(index=["method", "births"], columns=CLUTTER, values="mean_ospa")
table.rename_axis(columns="Clutter").to_latex("pairs.tex", float_format="%.1f")
