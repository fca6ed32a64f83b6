"""The `alignkit` process. For most pairs, starting Python is most of its time."""

import gc
import os
from typing import NoReturn

from alignkit.support.signals import end_on_signals


def main() -> NoReturn:
    end_on_signals()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin on every core
    gc.set_threshold(200_000)  # imports make many objects, and no garbage
    from alignkit.cli.main import main as run

    try:
        run()
    finally:
        gc.freeze()  # spares the collections at exit


if __name__ == "__main__":
    main()
