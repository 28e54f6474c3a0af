"""Time our readers beside HiGHS's MPS reader on a million nonzeros, and see how they scale.

Our time is all of `read_submission`: decoding, parsing, validation and building the model.
"""

import gzip
import json
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import highspy
import numpy as np
from scipy import sparse

from benchmarks.models import models_directory
from solver import Model, read_model, write_model
from solver.formats.submission import read_submission

# pds-10 is pds-100 at a tenth of the size.
LARGE, SMALL = ("pds-100", "dbir1"), "pds-10"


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


def quickest(work: Callable[[], object]) -> float:
    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return min(once() for _ in range(3))


def highs_seconds(mps: bytes) -> float:
    def read(path: str) -> None:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(path)
        assert highs.getNumCol()

    with tempfile.NamedTemporaryFile(suffix=".mps") as file:
        file.write(mps)
        file.flush()
        return quickest(partial(read, file.name))


def peak_megabytes(body: bytes) -> float:
    tracemalloc.start()
    read_submission(body, {})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    print(f"{'model':8} {'form':12} {'nonzeros':>9} {'seconds':>8} {'× HiGHS':>8} {'peak MB':>8}")
    for name in (SMALL, *LARGE):
        mps = gzip.decompress((models_directory() / "large" / f"{name}.mps.gz").read_bytes())
        model, peer = read_model(mps).model, highs_seconds(mps)
        forms = {
            "MPS": mps,
            "sparse JSON": sparse_json(model),
            "named JSON": write_model(model).encode(),
        }
        for form, body in forms.items():
            assert read_submission(body, {}).model.nonzeros == model.nonzeros
            seconds = quickest(partial(read_submission, body, {}))
            memory = f"{peak_megabytes(body):8.0f}" if name.startswith("pds") else ""
            print(
                f"{name:8} {form:12} {model.nonzeros:9} {seconds:8.2f} "
                f"{seconds / peer:8.2f} {memory}",
                flush=True,
            )


if __name__ == "__main__":
    main()
