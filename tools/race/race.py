#!/usr/bin/env python3
"""Races aoresp against two RANSACs, OpenGV and Open3D. Prints a table, and draws the plots.

Debian: python3-numpy python3-matplotlib python3-open3d libopengv-dev libeigen3-dev.
"""

import argparse
import csv
import itertools
import json
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import peers
from numpy.typing import NDArray


@dataclass
class Scene:
    source: peers.Points
    target: peers.Points
    bound: float
    poses: list[NDArray[np.float64]]
    max_degrees: float = 1


@dataclass
class Score:
    ms: list[float]
    degrees: list[float]
    solved: int


Solver = Callable[[peers.Points, peers.Points, float, int], peers.Answer]
Row = tuple[str, Iterable[Scene], Solver, list[Solver]]


def halves(pairs: peers.Points, real: str) -> tuple[peers.Points, peers.Points]:
    return pairs[:, :3].astype(real, "C"), pairs[:, 3:].astype(real, "C")


class Race:
    def __init__(self, command: str, folder: str, trials: int) -> None:
        self.command, self.file, self.trials = command, f"{folder}/pairs.npy", trials

    def synthetic(
        self,
        matches: int,
        outliers: float,
        models: int = 1,
        rigid: bool = False,
        real: str = "float32",
    ) -> Iterator[Scene]:
        for seed in range(self.trials):
            options = f"--matches={matches} --outliers={outliers} --models={models} --seed={seed}"
            options += " --rigid --shape=cloud" * rigid
            words = [self.command, "generate", *options.split(), self.file]
            truth = json.loads(subprocess.check_output(words))
            poses = [np.c_[m["rotation"], m["translation"]] for m in truth["models"]]
            yield Scene(*halves(np.load(self.file), real), truth["noise_bound"], poses)

    def aoresp(self, *flags: str) -> Solver:
        def solve(x: peers.Points, y: peers.Points, bound: float, models: int) -> peers.Answer:
            files = [f"{self.file}.{side}.npy" for side in "xy"]
            np.save(files[0], x)
            np.save(files[1], y)
            repeat = 9 if len(x) > 10**5 else 25
            options = f"--json --repeat={repeat} --noise-bound={bound} --models={models}".split()
            words = [self.command, "estimate", *options, f"--labels={self.file}.npy", *flags]
            done = subprocess.run([*words, *files], capture_output=True, text=True, check=False)
            if done.returncode > 1:
                raise SystemExit(done.stderr)
            answer = json.loads(done.stdout)
            model = answer["models"][0] if answer["models"] else answer.get("best_guess")
            pose = np.c_[model["rotation"], model["translation"]] if model else np.zeros((3, 4))
            return pose, answer["time_ms"]

        return solve


def real(folder: Path, name: str, every: int, rigid: bool) -> Iterator[Scene]:
    with open(folder / "pairs.tsv", newline="") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["set"] == name]
    for row in rows[::every]:
        pairs = np.load(folder / row["file"])
        pose = np.array(row["pose"].split(), float).reshape(3, 4)
        if not rigid:
            pairs[:, 3:] -= pose[:, 3]
            pose[:, 3] = 0
        yield Scene(
            *halves(pairs, "float64"), float(row["noise_bound"]), [pose], 15 if rigid else 10
        )


def run(scenes: Iterable[Scene], solvers: list[Solver]) -> list[Score]:
    """The solvers take turns on each scene, so that they share the machine's moods."""
    scores = [Score([], [], 0) for _ in solvers]
    for scene in scenes:
        for solver, score in zip(solvers, scores, strict=True):
            pose, ms = solver(scene.source, scene.target, scene.bound, len(scene.poses))
            gap = min((pose - truth for truth in scene.poses), key=lambda g: np.abs(g).sum())
            degrees = np.degrees(2 * np.arcsin(min(1, float(np.linalg.norm(gap[:, :3])) / 8**0.5)))
            score.ms.append(ms)
            score.degrees.append(degrees)
            near = np.linalg.norm(gap[:, 3]) < 3 * scene.bound
            score.solved += bool(degrees < scene.max_degrees and near)
    return scores


def best_of(scores: list[Score]) -> int:
    """The fastest of the peers that solve nine tenths as many scenes as the most reliable does."""
    most = max(score.solved for score in scores)
    fit = [k for k, score in enumerate(scores) if score.solved >= 0.9 * most]
    return min(fit, key=lambda k: float(np.median(scores[k].ms)))


def rows_of(race: Race, pairs: Path | None, every: int) -> Iterator[Row]:
    ours, rigid = race.aoresp(), race.aoresp("--rigid")
    ransacs: list[Solver] = [peers.early_rotation, peers.tuned_ransac]
    sizes = (
        (30, 0.3),
        (200, 0.5),
        (1000, 0.1),
        (1000, 0.9),
        (5000, 0.98),
        (10**5, 0.9),
        (10**6, 0.9),
    )
    for moved, (matches, rate), kind in itertools.product(
        (False, True), sizes, ("float64", "float32")
    ):
        name = f"{'rigid' if moved else 'rotation'}, {matches:,}, {100 * rate:g} %, {kind}"
        scenes = race.synthetic(matches, rate, rigid=moved, real=kind)
        yield name, scenes, rigid if moved else ours, [peers.early_rigid] if moved else ransacs
    for matches, rate in (10**6, 0.99), (10**6, 0.999), (10**7, 0.9):
        yield (
            f"rotation, {matches:,}, {100 * rate:g} %",
            race.synthetic(matches, rate),
            ours,
            ransacs,
        )
    for models, rate in (3, 0.9), (5, 0.99):
        scenes = race.synthetic(10**5, rate, models)
        yield f"{models} rotations, 100,000, {100 * rate:g} %", scenes, ours, [peers.tuned_ransac]
    yield "rotation, 1,000,000, 90 %", race.synthetic(10**6, 0.9), ours, [peers.opengv]
    all_vote = race.aoresp("--method=axis-angle", "--vote-all")
    yield "the same, every match votes", race.synthetic(10**6, 0.9), all_vote, [peers.opengv]
    if pairs:
        yield "3DMatch, t given", real(pairs, "3dmatch", every, False), ours, ransacs
        for peer in peers.early_rigid, peers.open3d:
            yield "3DMatch, rigid", real(pairs, "3dmatch", every, True), rigid, [peer]


def print_table(rows: Iterable[Row]) -> None:
    print("| scene | peer | aoresp ms | peer ms | times as fast | solved, aoresp : peer |")
    print("|---|---|--:|--:|--:|--:|")
    for name, scenes, solver, rivals in rows:
        a, *others = run(scenes, [solver, *rivals])
        peer, b = rivals[best_of(others)], others[best_of(others)]
        print(
            f"| {name} | {peer.__name__} | {np.median(a.ms):.3g} | {np.median(b.ms):.3g} "
            f"| {np.median(np.divide(b.ms, a.ms)):.3g} | {a.solved} : {b.solved} of {len(a.ms)} |",
            flush=True,
        )


def draw_plots(race: Race, path: Path) -> None:
    from matplotlib.figure import Figure

    solvers: dict[str, Solver] = {
        "aoresp": race.aoresp(),
        "early-stopping RANSAC": peers.early_rotation,
        "tuned RANSAC": peers.tuned_ransac,
    }
    sweeps = {
        "outliers, of 100,000 matches": {
            f"{100 * rate:g} %": (10**5, rate) for rate in (0.1, 0.5, 0.9, 0.99, 0.999)
        },
        "matches, at 90 % outliers": {f"$10^{k}$": (10**k, 0.9) for k in range(2, 7)},
    }
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    axes = figure.subplots(2, 2, sharex="col", sharey="row")
    for column, (label, points) in enumerate(sweeps.items()):
        scores = [run(race.synthetic(*point), list(solvers.values())) for point in points.values()]
        for k, name in enumerate(solvers):
            times = [np.median(score[k].ms) for score in scores]
            errors = [np.median(score[k].degrees) for score in scores]
            for row, values in enumerate((times, errors)):
                axes[row, column].semilogy(list(points), values, marker="os^"[k], label=name)
                axes[row, column].grid(True, alpha=0.3)
        axes[1, column].set_xlabel(label)
    axes[0, 0].set_ylabel("median time, ms")
    axes[1, 0].set_ylabel("median error, degrees")
    axes[0, 1].legend()
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the path of aoresp")
    parser.add_argument("--trials", type=int, default=5, help="scenes for each row or point")
    parser.add_argument("--pairs", type=Path, help="a folder with pairs.tsv, for the real rows")
    parser.add_argument("--every", type=int, default=12, help="take every Nth real pair")
    parser.add_argument("--plot", type=Path, help="draw the sweeps there, in place of the table")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        race = Race(arguments.command, folder, arguments.trials)
        if arguments.plot:
            draw_plots(race, arguments.plot)
        else:
            print_table(rows_of(race, arguments.pairs, arguments.every))


if __name__ == "__main__":
    main()
