"""The rows of the Markdown table. Each ratio says which way it runs."""


def heading() -> None:
    row("Measure", "Ours", "Beside", "Theirs", "Ratio")
    row(*["---"] * 5)


def speed(measure: str, ours: float, peer: str, theirs: float) -> None:
    row(measure, _time(ours), peer, _time(theirs), f"{theirs / ours:.2f} times as fast")


def duration(measure: str, ours: float, peer: str, theirs: float) -> None:
    row(measure, _time(ours), peer, _time(theirs), f"{ours / theirs:.2f} times as long")


def amount(measure: str, ours: float, peer: str, theirs: float) -> None:
    row(measure, f"{ours:,.1f}", peer, f"{theirs:,.1f}", f"{ours / theirs:.2f} times as much")


def error(when: str, ours: float, peer: str = "", theirs: float | None = None) -> None:
    row(f"Worst error of σ, {when}", f"{ours:.3%}", peer, f"{theirs:.3%}" if peer else "")


def row(measure: str, ours: str, peer: str = "", theirs: str = "", ratio: str = "") -> None:
    print(f"| {measure} | {ours} | {peer} | {theirs} | {ratio} |", flush=True)


def _time(seconds: float) -> str:
    return f"{seconds:,.2f} s" if seconds >= 1 else f"{seconds * 1000:.2f} ms"
