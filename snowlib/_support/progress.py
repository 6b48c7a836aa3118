"""Progress bars for a person who is watching, and silence for batch runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

#: Set this to take over the display: it is called with a title and the fraction done.
listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


def watched() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if kernel := getattr(shell, "kernel", None):
        # papermill and nbval tell the kernel that nobody is there to answer a prompt.
        return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def progress(title: str, total: int) -> Iterator[Callable[[float], object]]:
    """Yield a function to call with the steps done so far. A bar appears after a second."""
    if listen := listener.get():
        yield lambda done: listen(title, done / total)
    elif watched():
        from tqdm.auto import tqdm

        layout = "{l_bar}{bar}| {elapsed}"
        with tqdm(
            desc=title, total=total, delay=1, leave=False, miniters=0, bar_format=layout
        ) as bar:
            yield lambda done: bar.update(done - bar.n)
    else:
        yield lambda done: None
