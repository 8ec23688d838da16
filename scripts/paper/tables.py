"""Tables 2 and 3 in Markdown, with the paper's numbers beside ours."""

from collections.abc import Iterator

from lsi.svd import METHODS
from paper.experiments import Experiments, Run
from paper.published import TABLE_2, TABLE_3_RESOLVENT, TABLE_3_ZHA_SIMON

Row = tuple[object, ...]

_FIGURES = ("Error", "Paper", "Residual", "Paper", "Seconds")
_OTHERS = [method for method in METHODS if method != "rr-resolvent"]


def table_2(name: str, experiments: Experiments) -> str:
    def rows() -> Iterator[Row]:
        paper = TABLE_2.get(name, {})
        for method in _OTHERS:
            yield (
                method,
                *_figures(
                    experiments.run(50, 1, method), paper.get(None) if method == "rr" else None
                ),
            )
        for sketch in ("randomized", "lanczos"):
            for r in (10, 20, 30, 40, 50):
                run = experiments.run(50, 1, "rr-resolvent", r=r, sketch=sketch)
                yield f"rr-resolvent, {sketch}, r = {r}", *_figures(run, paper.get(r))
        yield from _fresh(experiments, 50, 1)

    return _markdown(f"{name}, Table 2: one update, k = 50", ("Method", *_FIGURES), rows())


def table_3(name: str, experiments: Experiments) -> str:
    def rows() -> Iterator[Row]:
        papers = {"zha-simon": TABLE_3_ZHA_SIMON, "rr-resolvent": TABLE_3_RESOLVENT}
        for k in (10, 20, 30):
            for method in METHODS:
                paper = papers.get(method, {}).get(name, {}).get(k)
                yield k, method, *_figures(experiments.run(k, 12, method, r=50), paper)
            yield from ((k, *row) for row in _fresh(experiments, k, 12))

    return _markdown(f"{name}, Table 3: twelve updates, r = 50", ("k", "Method", *_FIGURES), rows())


def batch_table(name: str, experiments: Experiments) -> str:
    small = experiments.A.shape[0] // 20

    def rows() -> Iterator[Row]:
        for method in ("rr", "zha-simon"):
            few, many = (experiments.batch_seconds(50, method, n) for n in (small, 10 * small))
            yield method, f"{few:.3f}", f"{many:.3f}", f"{many / few:.1f}"

    header = ("Method", f"{small} rows", f"{10 * small} rows", "Ratio")
    return _markdown(f"{name}: seconds as the batch grows tenfold, k = 50", header, rows())


def _figures(run: Run, paper: tuple[float, float] | None) -> Row:
    error, residual = paper or ("", "")
    worst = (f"{values[-1].max(initial=0):.2g}" for values in (run.errors, run.residuals))
    return next(worst), error, next(worst), residual, f"{run.seconds:.3f}"


def _fresh(experiments: Experiments, k: int, updates: int) -> Iterator[Row]:
    for solver, seconds in experiments.fresh_seconds(k, updates).items():
        yield solver, "", "", "", "", f"{seconds:.3f}"


def _markdown(title: str, header: Row, rows: Iterator[Row]) -> str:
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = (" | ".join(map(str.ljust, row, widths)) for row in cells)
    return f"## {title}\n\n" + "".join(f"| {line} |\n" for line in lines)
