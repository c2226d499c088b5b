"""The recovery study's table."""

import pandas as pd

from lvgg.selection.grid import way_to_extend

_MEANS = ["lambda1", "lambda2", "precision", "recall", "f1", "rank", "angle"]


def recovery_table(records: pd.DataFrame) -> pd.DataFrame:
    """For each size and model, the means over the seeds at the grid point of highest mean F1.

    The choice uses the truth, so it shows the best that each model can do. Rank and angle play no
    part in it, and a tie goes to the larger penalties.
    """
    rows = []
    for (p, n, model), trials in records.groupby(["p", "n", "model"]):
        scores = trials.groupby(["c1", "c2"]).f1.mean()
        _, (c1, c2) = max(zip(scores, scores.index, strict=True))
        best = trials[(trials.c1 == c1) & (trials.c2 == c2)]
        rows.append(
            {
                "p": p,
                "n": n,
                "model": model,
                "c1": c1,
                "c2": c2,
                **best[_MEANS].mean(),
                "true_rank": best.true_rank.max(),
                "rank_found": int((best["rank"] == best.true_rank).sum()),
                "replicates": len(best),
                "unconverged": int((~best.converged).sum()),
                "on_grid_edge": _on_edge(c1, c2, best["rank"].mean(), trials),
            }
        )
    return pd.DataFrame(rows)


def _on_edge(c1: float, c2: float, rank: float, trials: pd.DataFrame) -> bool:
    first = way_to_extend("lambda1", c1, set(trials.c1), rank)
    return bool(first or way_to_extend("lambda2", c2, set(trials.c2), rank))
