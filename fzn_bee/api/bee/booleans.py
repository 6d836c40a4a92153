"""The signatures of BEE's templates on Booleans. `templates.py` has what they post."""

from __future__ import annotations

from collections.abc import Iterable
from typing import SupportsIndex

from fzn_bee.api.bee.templates import template
from fzn_bee.api.expressions import BoolLike, Bools, Constants, IntLike


class BooleanTemplates:
    """The part of `Model` that posts BEE's templates on Booleans."""

    @template
    def bool_eq(self, a: BoolLike, b: BoolLike) -> None:
        """`a == b`."""

    @template
    def bool2int(self, a: BoolLike, x: IntLike) -> None:
        """`x` is 1 if `a` is true, and otherwise 0."""

    @template
    def bool_and_reif(self, a: BoolLike, b: BoolLike, holds: BoolLike) -> None:
        """`holds` says whether `a & b`."""

    @template
    def bool_array_eq_reif(self, literals: Bools, holds: BoolLike) -> None:
        """`holds` says whether all the literals are equal."""

    @template
    def bool_array_and(self, literals: Bools) -> None:
        """All the literals are true."""

    @template
    def bool_array_and_reif(self, literals: Bools, holds: BoolLike) -> None:
        """`holds` says whether all the literals are true."""

    @template
    def bool_array_element(self, index: IntLike, literals: Bools, b: BoolLike) -> None:
        """`literals[index] == b`, counting from 0."""

    @template
    def bool_array_iff(self, literals: Bools) -> None:
        """An even number of the literals are false."""

    @template
    def bool_array_iff_reif(self, literals: Bools, holds: BoolLike) -> None:
        """`holds` says whether an even number of the literals are false."""

    @template
    def bool_array_or(self, literals: Bools) -> None:
        """At least one of the literals is true."""

    @template
    def bool_array_or_reif(self, literals: Bools, holds: BoolLike) -> None:
        """`holds` says whether at least one of the literals is true."""

    @template
    def bool_array_pb_eq(self, weights: Constants, literals: Bools, total: IntLike) -> None:
        """The weighted sum of the literals is `== total`."""

    @template
    def bool_array_pb_leq(self, weights: Constants, literals: Bools, total: IntLike) -> None:
        """The weighted sum of the literals is `<= total`."""

    @template
    def bool_array_pb_lt(self, weights: Constants, literals: Bools, total: IntLike) -> None:
        """The weighted sum of the literals is `< total`."""

    @template
    def bool_array_pb_geq(self, weights: Constants, literals: Bools, total: IntLike) -> None:
        """The weighted sum of the literals is `>= total`."""

    @template
    def bool_array_pb_gt(self, weights: Constants, literals: Bools, total: IntLike) -> None:
        """The weighted sum of the literals is `> total`."""

    @template
    def bool_array_sum_eq(self, literals: Bools, total: IntLike) -> None:
        """`sum(literals) == total`."""

    @template
    def bool_array_sum_leq(self, literals: Bools, total: IntLike) -> None:
        """`sum(literals) <= total`."""

    @template
    def bool_array_sum_lt(self, literals: Bools, total: IntLike) -> None:
        """`sum(literals) < total`."""

    @template
    def bool_array_sum_geq(self, literals: Bools, total: IntLike) -> None:
        """`sum(literals) >= total`."""

    @template
    def bool_array_sum_gt(self, literals: Bools, total: IntLike) -> None:
        """`sum(literals) > total`."""

    @template
    def bool_array_sum_divK(self, literals: Bools, k: SupportsIndex, quotient: IntLike) -> None:
        """`sum(literals) / k`, rounded towards zero, is this quotient, for `k > 0`."""

    @template
    def bool_array_sum_divModK(
        self, literals: Bools, k: SupportsIndex, quotient: IntLike, remainder: IntLike
    ) -> None:
        """`sum(literals) / k`, rounded towards zero, has this quotient and remainder."""

    @template
    def bool_array_sum_modK(self, literals: Bools, k: SupportsIndex, remainder: IntLike) -> None:
        """`sum(literals) / k`, rounded towards zero, leaves this remainder, for `k > 0`."""

    @template
    def bool_array_xor(self, literals: Bools) -> None:
        """An odd number of the literals are true."""

    @template
    def bool_array_xor_reif(self, literals: Bools, holds: BoolLike) -> None:
        """`holds` says whether an odd number of the literals are true."""

    @template
    def bool_arrays_eq(self, first: Bools, second: Bools) -> None:
        """The lists are equal."""

    @template
    def bool_arrays_eq_reif(self, first: Bools, second: Bools, holds: BoolLike) -> None:
        """`holds` says whether the lists are equal."""

    @template
    def bool_arrays_neq(self, first: Bools, second: Bools) -> None:
        """The lists differ somewhere."""

    @template
    def bool_arrays_neq_reif(self, first: Bools, second: Bools, holds: BoolLike) -> None:
        """`holds` says whether the lists differ somewhere."""

    @template
    def bool_arrays_elements(self, index: IntLike, rows: Iterable[Bools], results: Bools) -> None:
        """`rows[j][index] == results[j]` for each `j`, counting from 0."""

    @template
    def bool_arrays_lex(self, first: Bools, second: Bools) -> None:
        """`first <= second`, in dictionary order."""

    @template
    def bool_arrays_lex_reif(self, first: Bools, second: Bools, holds: BoolLike) -> None:
        """`holds` says whether `first <= second`, in dictionary order."""

    @template
    def bool_arrays_lexLt(self, first: Bools, second: Bools) -> None:
        """`first < second`, in dictionary order."""

    @template
    def bool_arrays_lexLt_reif(self, first: Bools, second: Bools, holds: BoolLike) -> None:
        """`holds` says whether `first < second`, in dictionary order."""

    @template
    def bool_iff_reif(self, a: BoolLike, b: BoolLike, holds: BoolLike) -> None:
        """`holds` says whether `a == b`."""

    @template
    def bool_ite(self, a: BoolLike, b: BoolLike, c: BoolLike) -> None:
        """`b if a else c`."""

    @template
    def bool_ite_reif(self, a: BoolLike, b: BoolLike, c: BoolLike, holds: BoolLike) -> None:
        """`holds` says whether `b if a else c`."""

    @template
    def bool_or_reif(self, a: BoolLike, b: BoolLike, holds: BoolLike) -> None:
        """`holds` says whether `a | b`."""

    @template
    def bool_xor_reif(self, a: BoolLike, b: BoolLike, holds: BoolLike) -> None:
        """`holds` says whether `a ^ b`."""

    @template
    def comparator(self, a: BoolLike, b: BoolLike, greater: BoolLike, lesser: BoolLike) -> None:
        """`greater` is `a | b`, and `lesser` is `a & b`."""
