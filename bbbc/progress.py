"""A progress bar that leaves nothing behind, in a terminal or in a notebook."""

import sys
from collections.abc import Iterable
from typing import Any

from tqdm import tqdm


class _Display:
    """An output that can be emptied. JupyterLab would keep a pink box for standard error."""

    encoding = "utf-8"
    handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        self.handle = self.handle or display(display_id=True)
        self.handle.update({"text/plain": text.strip()} if text.strip() else {}, raw=True)


def bar(runs: Iterable, total: int) -> Iterable:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return tqdm(
        runs, total=total, unit="run", leave=False, file=_Display() if in_notebook else None
    )
