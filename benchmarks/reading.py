"""Time our readers beside HiGHS's on large models, by CPU time.

Our time is all of `read_submission`: decoding, parsing, validation and building the model. An LP
file is set against HiGHS's time for that file, and the other forms against its time for MPS.
"""

import argparse
import gzip
import json
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

from benchmarks.models import applied, models_directory
from solver import Model, read_model, write_model
from solver.formats.submission import read_submission

# pds-10 is pds-100 at a tenth of the size.
MODELS = ("cre-b", "pds-10", "osa-30", "dbir1", "pds-100")


def sparse_json(model: Model) -> bytes:
    """The matrix form, which has only ≤ rows and equalities."""
    shape = (model.rows, model.columns)
    matrix = sparse.csc_array((model.value, model.index, model.start), shape).tocsr()
    equal = model.row_lower == model.row_upper
    above, below = np.isfinite(model.row_upper) & ~equal, np.isfinite(model.row_lower) & ~equal

    def entries(block: sparse.csr_array) -> dict[str, object]:
        coo = block.tocoo()
        return {
            "shape": coo.shape,
            "row": coo.row.tolist(),
            "col": coo.col.tolist(),
            "data": coo.data.tolist(),
        }

    bounds = np.column_stack([model.lower, model.upper])
    document = {
        "c": model.cost.tolist(),
        "A_ub": entries(sparse.vstack([matrix[above], -matrix[below]])),
        "b_ub": [*model.row_upper[above], *-model.row_lower[below]],
        "A_eq": entries(matrix[equal]),
        "b_eq": model.row_lower[equal].tolist(),
        "bounds": np.where(np.isfinite(bounds), bounds, None).tolist(),
    }
    return json.dumps({"model": document}).encode()


def with_long_numbers(model: Model) -> Model:
    """The same pattern with entries of 17 digits that never repeat, as computed data has them."""
    factors = np.random.default_rng(0).uniform(0.5, 1.5, model.nonzeros)
    return replace(model, value=model.value * factors, written={})


def quickest(work: Callable[[], object], repeats: int) -> float:
    def once() -> float:
        started = time.process_time()
        work()
        return time.process_time() - started

    return min(once() for _ in range(repeats))


def read_by_highs(path: Path) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    return highs


def highs_seconds(path: Path, repeats: int) -> float | None:
    """None if it cannot read the file."""
    columns: list[int] = []
    seconds = quickest(lambda: columns.append(read_by_highs(path).getNumCol()), repeats)
    return seconds if all(columns) else None


def peak_megabytes(body: bytes) -> float:
    tracemalloc.start()
    read_submission(body, {})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def measure(name: str, source: bytes, folder: Path, arguments: argparse.Namespace) -> None:
    mps, lp, by_highs = (folder / file for file in ("model.mps", "ours.lp", "highs.lp"))
    mps.write_bytes(source)
    model = read_model(mps).model
    if arguments.long_numbers:
        model = with_long_numbers(model)
        mps.write_text(write_model(model, "mps"))
    lp.write_text(write_model(model, "lp"))
    read_by_highs(mps).writeModel(str(by_highs))
    peers = {path: highs_seconds(path, arguments.repeats) for path in (mps, lp, by_highs)}
    # HiGHS cannot read back a name that starts with a digit. Its time for our file then serves.
    forms = {
        "MPS": (mps.read_bytes(), peers[mps]),
        "LP, ours": (lp.read_bytes(), peers[lp]),
        "LP, HiGHS's": (by_highs.read_bytes(), peers[by_highs] or peers[lp]),
        "sparse JSON": (sparse_json(model), peers[mps]),
        "named JSON": (write_model(model).encode(), peers[mps]),
    }

    def read(body: bytes) -> None:
        # Some forms hold a row with two sides twice.
        assert read_submission(body, {}).model.nonzeros >= model.nonzeros

    for form, (body, peer) in forms.items():
        assert peer, f"HiGHS cannot read {name}."
        seconds = quickest(partial(read, body), arguments.repeats)
        memory = f"{peak_megabytes(body):8.0f}" if arguments.memory else ""
        print(
            f"{name:22} {form:12} {model.nonzeros:9} {seconds:8.2f} {seconds / peer:8.2f} {memory}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=MODELS, help="names in the large set")
    parser.add_argument("--applied", type=int, metavar="SEED", help="read the applied set instead")
    parser.add_argument("--repeats", type=int, default=3, help="the quickest of them counts")
    parser.add_argument("--long-numbers", action="store_true", help=with_long_numbers.__doc__)
    parser.add_argument("--memory", action="store_true", help="measure peak memory too")
    arguments = parser.parse_args()
    memory = f"{'peak MB':>8}" if arguments.memory else ""
    print(f"{'model':22} {'form':12} {'nonzeros':>9} {'seconds':>8} {'× HiGHS':>8} {memory}")
    with tempfile.TemporaryDirectory() as folder:
        if arguments.applied is None:
            files = {
                name: models_directory() / "large" / f"{name}.mps.gz" for name in arguments.models
            }
        else:
            files = {entry.name: entry.path for entry in applied(arguments.applied, Path(folder))}
        for name, path in files.items():
            source = path.read_bytes()
            source = gzip.decompress(source) if path.suffix == ".gz" else source
            measure(name, source, Path(folder), arguments)


if __name__ == "__main__":
    main()
