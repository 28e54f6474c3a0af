"""What an engine says of a model, by position, before anyone has checked it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from solver.core.numbers import Codes, Floats, Number, Vector, to_float, to_floats

# Where a variable or a row's activity stands in a basis. FREE is nonbasic at zero, and on no bound.
BASIC, LOWER, UPPER, FREE = 0, 1, 2, 3
BASIS_WORDS = ("basic", "lower", "upper", "free")
_WORDS = np.array(BASIS_WORDS, object)


def basis_words(codes: Codes) -> list[str]:
    words: list[str] = _WORDS[codes].tolist()
    return words


class Status(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    IMPRECISE = "imprecise"


@dataclass(frozen=True, eq=False)
class Precise:
    """A vector of a certificate to 32 digits, as `high + low`, for the verifier.

    A probe is a change of the vector that disturbs the basis's equations by no more than noise.
    """

    high: Floats
    low: Floats
    probes: Sequence[Floats] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """A verdict and its certificate, in the model's own sense, order and units.

    With `exact` the numbers are Rationals, otherwise doubles.

    optimal     objective, variables, activities, duals, reduced_costs and basis
    infeasible  farkas; or, where sides or bounds are crossed, their positions
    unbounded   variables (a feasible point), activities and ray
    a limit     whatever the engine had reached
    """

    status: Status
    exact: bool
    objective: Number | None = None
    variables: Vector | None = None
    activities: Vector | None = None
    duals: Vector | None = None
    reduced_costs: Vector | None = None
    # The variables' codes, then the rows'. As many are BASIC as there are rows.
    basis: Codes | None = None
    # A positive multiplier takes the row's upper side, a negative one its lower side.
    farkas: Vector | None = None
    crossed_variables: tuple[int, ...] = ()
    crossed_constraints: tuple[int, ...] = ()
    ray: Vector | None = None
    warnings: tuple[str, ...] = ()
    # Behind the doubles: the variables, the minimisation's duals or minus `farkas`, and the ray.
    precise_point: Precise | None = None
    precise_duals: Precise | None = None
    precise_ray: Precise | None = None
    # If not zero, the answer holds only if the model's rounded numbers may be off by this share.
    allowance: float = 0.0

    def in_doubles(self) -> "Answer":
        def rounded(values: Vector | None) -> Floats | None:
            return None if values is None else to_floats(values)

        return replace(
            self,
            exact=False,
            objective=None if self.objective is None else to_float(self.objective),
            variables=rounded(self.variables),
            activities=rounded(self.activities),
            duals=rounded(self.duals),
            reduced_costs=rounded(self.reduced_costs),
            farkas=rounded(self.farkas),
            ray=rounded(self.ray),
        )
