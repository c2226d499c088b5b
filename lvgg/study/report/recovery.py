"""The recovery study's table."""

import pandas as pd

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
                "on_grid_edge": _on_edge(c1, trials.c1) or _on_edge(c2, trials.c2),
            }
        )
    return pd.DataFrame(rows)


def _on_edge(value: float, axis: pd.Series) -> bool:
    return axis.nunique() > 1 and value in (axis.min(), axis.max())
