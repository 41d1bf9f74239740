"""Tables, pictures and targets of the validation."""
import sys

import matplotlib.pyplot as plt
import numpy as np

from support.programs import BUILD

FOLDER = BUILD / "validate"
MISSED: list[str] = []


def table(title: str, headings: str, rows: list[list[object]]) -> None:
    """Prints Markdown. The headings are separated by bars."""
    def line(cells: list[object]) -> str:
        words = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return f"| {' | '.join(words)} |"

    print(f"\n{title}\n\n| {headings} |\n{'|---' * (headings.count('|') + 1)}|")
    print(*map(line, rows), sep="\n", flush=True)


def expect(what: str, value: float, low: float = -np.inf, high: float = np.inf) -> None:
    """A target, whose miss fails the run at its end."""
    if not low <= value <= high:
        MISSED.append(f"{what} is {value:.4g}, not from {low:g} to {high:g}")
        print("MISSED:", MISSED[-1], file=sys.stderr)


def percent(part: float) -> str:
    return f"{100 * part:.0f}%"


def save_picture(name: str) -> None:
    plt.tight_layout()
    plt.savefig(FOLDER / f"{name}.png", dpi=90)
    plt.close()
