"""The starter files of `phdlab handout`, filled in one function after another, as a student does."""

import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest
from helpers import succeed

PYTHON_BODIES = {
    "add_births": """
        births = [Gaussian(BIRTH_WEIGHT, np.array([x, 0, y, 0]), BIRTH_COVARIANCE) for x, y in BIRTH_POSITIONS]
        return predicted + births""",
    "update": """
        updated = [Gaussian((1 - P_D) * w, m, P) for w, m, P in predicted]
        kalman = []
        for w, m, P in predicted:
            S = H @ P @ H.T + R
            inverse = np.linalg.inv(S)
            K = P @ H.T @ inverse
            kalman.append((w, m, inverse, 2 * np.pi * np.sqrt(np.linalg.det(S)), K, P - K @ H @ P))
        for z in detections:
            terms = []
            for w, m, inverse, constant, K, P in kalman:
                r = z - H @ m
                q = np.exp(-0.5 * r @ inverse @ r) / constant
                terms.append(Gaussian(P_D * w * q, m + K @ r, P))
            L = CLUTTER_PER_SCAN / AREA + sum(term.w for term in terms)
            updated += [Gaussian(w / L, m, P) for w, m, P in terms]
        return updated""",
    "reduce": """
        left = [one for one in updated if one.w > PRUNE_BELOW]
        left.sort(key=lambda one: -one.w)
        merged = []
        while left:
            is_near = [(m - left[0].m) @ np.linalg.solve(P, m - left[0].m) <= MERGE_WITHIN for _, m, P in left]
            near = [one for one, joins in zip(left, is_near) if joins]
            left = [one for one, joins in zip(left, is_near) if not joins]
            weight = sum(one.w for one in near)
            mean = sum(w * m for w, m, _ in near) / weight
            covariance = sum(w * (P + np.outer(m - mean, m - mean)) for w, m, P in near) / weight
            merged.append(Gaussian(weight, mean, covariance))
        return sorted(merged, key=lambda one: -one.w)[:MAX_COMPONENTS]""",
    "predict": """
        return [Gaussian(P_S * w, F @ m, F @ P @ F.T + Q) for w, m, P in reduced]""",
    "estimate": """
        return [one for one in reduced if one.w > REPORT_ABOVE for _ in range(round(one.w))]""",
}

MATLAB_BODIES = {
    "add_births": """
        result = predicted;
        for at = model.birth_positions
            result(end + 1) = gaussian(model.birth_weight, [at(1); 0; at(2); 0], model.birth_covariance);
        end""",
    "update": """
        result = predicted;
        t = zeros(numel(predicted), size(detections, 2));
        for i = 1:numel(predicted)
            one = predicted(i);
            result(i).w = (1 - model.p_D) * one.w;
            S = model.H * one.P * model.H' + model.R;
            K{i} = one.P * model.H' / S;
            r{i} = detections - model.H * one.m;
            t(i, :) = model.p_D * one.w * exp(-0.5 * sum(r{i} .* (S \\ r{i}), 1)) / (2 * pi * sqrt(det(S)));
        end
        w = t ./ (model.clutter_per_scan / model.area + sum(t, 1));
        [priors, seen] = find(w > 1e-9);
        for pair = [priors, seen]'
            i = pair(1);
            one = predicted(i);
            P = one.P - K{i} * model.H * one.P;
            result(end + 1) = gaussian(w(i, pair(2)), one.m + K{i} * r{i}(:, pair(2)), P);
        end""",
    "reduce": """
        left = updated([updated.w] > model.prune_below);
        result = no_gaussians();
        while ~isempty(left)
            [~, j] = max([left.w]);
            centre = left(j).m;
            is_near = arrayfun(@(one) (one.m - centre)' * (one.P \\ (one.m - centre)), left) <= model.merge_within;
            near = left(is_near);
            left = left(~is_near);
            w = sum([near.w]);
            m = [near.m] * [near.w]' / w;
            P = zeros(4);
            for i = 1:numel(near)
                P = P + near(i).w * (near(i).P + (near(i).m - m) * (near(i).m - m)') / w;
            end
            result(end + 1) = gaussian(w, m, P);
        end
        [~, order] = sort([result.w], 'descend');
        result = result(order(1:min(end, model.max_components)));""",
    "predict": """
        result = reduced;
        for i = 1:numel(reduced)
            one = reduced(i);
            result(i) = gaussian(model.p_S * one.w, model.F * one.m, model.F * one.P * model.F' + model.Q);
        end""",
    "estimate": """
        heavy = reduced([reduced.w] > model.report_above);
        result = no_gaussians();
        for i = 1:numel(heavy)
            result(end + (1:round(heavy(i).w))) = heavy(i);
        end""",
}


class Language(NamedTuple):
    file: str
    # The body of an empty function, with {} for its name.
    empty_body: str
    bodies: dict[str, str]
    command: list[str]

    def fill_in(self, function: str) -> None:
        body = textwrap.indent(textwrap.dedent(self.bodies[function]), "    ").strip()
        self.replace(self.empty_body.format(function), body)

    def replace(self, old: str, new: str) -> None:
        path = Path("exercise", self.file)
        code = path.read_text(encoding="utf-8")
        assert code.count(old) == 1
        path.write_text(code.replace(old, new), encoding="utf-8")

    def run(self) -> subprocess.CompletedProcess[str]:
        return subprocess.run(self.command, cwd="exercise", capture_output=True, text=True, timeout=600)


PYTHON = Language("gm_phd.py", 'raise NotImplementedError("{}")', PYTHON_BODIES, [sys.executable, "gm_phd.py"])
MATLAB = Language("gm_phd.m", "error('exercise:empty', '{}');", MATLAB_BODIES, ["octave-cli", "--eval", "gm_phd"])
NEEDS_OCTAVE = pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")


def check(file: str) -> str:
    return succeed("run", "exercise", "--estimates", f"exercise/{file}")


def write_solution(language: Language) -> None:
    succeed("handout", "--out", "exercise")
    for function in language.bodies:
        language.fill_in(function)


@pytest.mark.parametrize(
    "language", [pytest.param(PYTHON, id="python"), pytest.param(MATLAB, id="matlab", marks=NEEDS_OCTAVE)]
)
def test_each_function_can_be_checked_as_soon_as_it_is_written(language: Language) -> None:
    succeed("handout", "--out", "exercise")
    verdicts = {
        "add_births": "incomplete. Checked: the Gaussians after birth, in 1 of",
        "update": "incomplete. Checked: the Gaussians after birth and update, in 1 of",
        "reduce": "incomplete. Checked: the Gaussians after birth, update and reduce, in 1 of",
        "predict": "correct. Checked: the Gaussians after predict, birth, update and reduce, in 100 of",
    }
    for function, verdict in verdicts.items():
        assert f"The next function to write is {function}." in language.run().stdout
        language.fill_in(function)
        language.run()
        assert f"GM-PHD: {verdict}" in check("phases.csv")
    language.fill_in("estimate")
    assert "have all scans" in language.run().stdout
    said = check("mine.csv")
    assert "GM-PHD: correct." in said and "departs" not in said


@pytest.mark.parametrize(
    ("language", "right", "wrong"),
    [
        pytest.param(PYTHON, "P_S * w", "np.nan * w", id="python"),
        pytest.param(MATLAB, "model.p_S * one.w", "NaN * one.w", id="matlab", marks=NEEDS_OCTAVE),
    ],
)
def test_a_filter_that_breaks_leaves_whole_scans_to_check(language: Language, right: str, wrong: str) -> None:
    write_solution(language)
    language.replace(right, wrong)
    ended = language.run()
    assert ended.returncode != 0 and "predict in scan 2" in ended.stderr
    assert "GM-PHD: incomplete. Checked: the Gaussians after birth, update and reduce, in 1 of" in check("phases.csv")


def test_merging_from_the_first_gaussian_is_named_from_either_file() -> None:
    write_solution(PYTHON)
    PYTHON.replace("left.sort(key=lambda one: -one.w)", "")
    PYTHON.run()
    for file in ["phases.csv", "mine.csv"]:
        assert "merging starts from the first Gaussian of the list" in check(file)
