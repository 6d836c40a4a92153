"""The signatures of BEE's templates on integers. `templates.py` has what they post."""

from __future__ import annotations

from typing import SupportsIndex

from fzn_bee.api.bee.templates import template
from fzn_bee.api.expressions import BoolLike, Bools, Constants, IntLike, Ints


class IntegerTemplates:
    """The part of `Model` that posts BEE's templates on integers."""

    @template
    def direct_eq(self, x: IntLike, y: IntLike) -> None:
        """`x == y`."""

    @template
    def direct_eq_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x == y`."""

    @template
    def direct_neq(self, x: IntLike, y: IntLike) -> None:
        """`x != y`."""

    @template
    def direct_neq_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x != y`."""

    @template
    def direct_leq(self, x: IntLike, y: IntLike) -> None:
        """`x <= y`."""

    @template
    def direct_leq_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x <= y`."""

    @template
    def direct_lt(self, x: IntLike, y: IntLike) -> None:
        """`x < y`."""

    @template
    def direct_lt_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x < y`."""

    @template
    def direct_geq(self, x: IntLike, y: IntLike) -> None:
        """`x >= y`."""

    @template
    def direct_geq_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x >= y`."""

    @template
    def direct_gt(self, x: IntLike, y: IntLike) -> None:
        """`x > y`."""

    @template
    def direct_gt_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x > y`."""

    @template
    def direct_array_allDiff(self, xs: Ints) -> None:
        """No two of `xs` are equal."""

    @template
    def int_eq(self, x: IntLike, y: IntLike) -> None:
        """`x == y`."""

    @template
    def int_eq_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x == y`."""

    @template
    def int_neq(self, x: IntLike, y: IntLike) -> None:
        """`x != y`."""

    @template
    def int_neq_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x != y`."""

    @template
    def int_leq(self, x: IntLike, y: IntLike) -> None:
        """`x <= y`."""

    @template
    def int_leq_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x <= y`."""

    @template
    def int_lt(self, x: IntLike, y: IntLike) -> None:
        """`x < y`."""

    @template
    def int_lt_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x < y`."""

    @template
    def int_geq(self, x: IntLike, y: IntLike) -> None:
        """`x >= y`."""

    @template
    def int_geq_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x >= y`."""

    @template
    def int_gt(self, x: IntLike, y: IntLike) -> None:
        """`x > y`."""

    @template
    def int_gt_reif(self, x: IntLike, y: IntLike, holds: BoolLike) -> None:
        """`holds` says whether `x > y`."""

    @template
    def int_abs(self, x: IntLike, z: IntLike) -> None:
        """`abs(x) == z`."""

    @template
    def int_array_allDiff(self, xs: Ints) -> None:
        """No two of `xs` are equal."""

    @template
    def int_array_allDiff_reif(self, xs: Ints, holds: BoolLike) -> None:
        """`holds` says whether no two of `xs` are equal."""

    @template
    def int_array_allDiffCond(self, xs: Ints, literals: Bools) -> None:
        """Those `xs` whose literal is true all differ."""

    @template
    def int_array_lin_eq(self, weights: Constants, xs: Ints, total: IntLike) -> None:
        """The weighted sum of `xs` is `== total`."""

    @template
    def int_array_lin_leq(self, weights: Constants, xs: Ints, total: IntLike) -> None:
        """The weighted sum of `xs` is `<= total`."""

    @template
    def int_array_lin_lt(self, weights: Constants, xs: Ints, total: IntLike) -> None:
        """The weighted sum of `xs` is `< total`."""

    @template
    def int_array_lin_geq(self, weights: Constants, xs: Ints, total: IntLike) -> None:
        """The weighted sum of `xs` is `>= total`."""

    @template
    def int_array_lin_gt(self, weights: Constants, xs: Ints, total: IntLike) -> None:
        """The weighted sum of `xs` is `> total`."""

    @template
    def int_array_max(self, xs: Ints, z: IntLike) -> None:
        """`max(xs) == z`."""

    @template
    def int_array_min(self, xs: Ints, z: IntLike) -> None:
        """`min(xs) == z`."""

    @template
    def int_array_plus(self, xs: Ints, z: IntLike) -> None:
        """`sum(xs) == z`."""

    @template
    def int_array_sum_eq(self, xs: Ints, total: IntLike) -> None:
        """`sum(xs) == total`."""

    @template
    def int_array_sum_leq(self, xs: Ints, total: IntLike) -> None:
        """`sum(xs) <= total`."""

    @template
    def int_array_sum_lt(self, xs: Ints, total: IntLike) -> None:
        """`sum(xs) < total`."""

    @template
    def int_array_sum_geq(self, xs: Ints, total: IntLike) -> None:
        """`sum(xs) >= total`."""

    @template
    def int_array_sum_gt(self, xs: Ints, total: IntLike) -> None:
        """`sum(xs) > total`."""

    @template
    def int_array_sumCond_eq(self, literals: Bools, xs: Ints, total: IntLike) -> None:
        """The sum of those `xs` whose literal is true is `== total`."""

    @template
    def int_array_sumCond_leq(self, literals: Bools, xs: Ints, total: IntLike) -> None:
        """The sum of those `xs` whose literal is true is `<= total`."""

    @template
    def int_array_sumCond_lt(self, literals: Bools, xs: Ints, total: IntLike) -> None:
        """The sum of those `xs` whose literal is true is `< total`."""

    @template
    def int_array_sumCond_geq(self, literals: Bools, xs: Ints, total: IntLike) -> None:
        """The sum of those `xs` whose literal is true is `>= total`."""

    @template
    def int_array_sumCond_gt(self, literals: Bools, xs: Ints, total: IntLike) -> None:
        """The sum of those `xs` whose literal is true is `> total`."""

    @template
    def int_array_sum_divK(self, xs: Ints, k: SupportsIndex, quotient: IntLike) -> None:
        """`sum(xs) / k`, rounded towards zero, is this quotient, for `k > 0`."""

    @template
    def int_array_sum_divModK(
        self, xs: Ints, k: SupportsIndex, quotient: IntLike, remainder: IntLike
    ) -> None:
        """`sum(xs) / k`, rounded towards zero, has this quotient and remainder."""

    @template
    def int_array_sum_modK(self, xs: Ints, k: SupportsIndex, remainder: IntLike) -> None:
        """`sum(xs) / k`, rounded towards zero, leaves this remainder, for `k > 0`."""

    @template
    def int_array_times(self, xs: Ints, z: IntLike) -> None:
        """The product of `xs` is `z`."""

    @template
    def int_arrays_eq(self, first: Ints, second: Ints) -> None:
        """The lists are equal."""

    @template
    def int_arrays_eq_reif(self, first: Ints, second: Ints, holds: BoolLike) -> None:
        """`holds` says whether the lists are equal."""

    @template
    def int_arrays_neq(self, first: Ints, second: Ints) -> None:
        """The lists differ somewhere."""

    @template
    def int_arrays_neq_reif(self, first: Ints, second: Ints, holds: BoolLike) -> None:
        """`holds` says whether the lists differ somewhere."""

    @template
    def int_arrays_lex(self, first: Ints, second: Ints) -> None:
        """`first <= second`, in dictionary order."""

    @template
    def int_arrays_lex_reif(self, first: Ints, second: Ints, holds: BoolLike) -> None:
        """`holds` says whether `first <= second`, in dictionary order."""

    @template
    def int_arrays_lexLt(self, first: Ints, second: Ints) -> None:
        """`first < second`, in dictionary order."""

    @template
    def int_arrays_lexLt_reif(self, first: Ints, second: Ints, holds: BoolLike) -> None:
        """`holds` says whether `first < second`, in dictionary order."""

    @template
    def int_arrays_lexLt_implied(self, first: Ints, second: Ints, b: BoolLike) -> None:
        """`b` implies `first < second`, in dictionary order."""

    @template
    def int_arrays_lex_implied(self, first: Ints, second: Ints, b: BoolLike) -> None:
        """`b` implies `first <= second`, in dictionary order."""

    @template
    def int_between(self, x: IntLike, low: SupportsIndex, high: SupportsIndex) -> None:
        """`low <= x <= high`."""

    @template
    def int_direct2bool_array(self, x: IntLike, literals: Bools, k: SupportsIndex) -> None:
        """`literals[j]` is `x == k + j`, counting from 0."""

    @template
    def int_div(self, x: IntLike, y: IntLike, z: IntLike) -> None:
        """`z` is `x / y`, rounded towards zero."""

    @template
    def int_max(self, x: IntLike, y: IntLike, z: IntLike) -> None:
        """`max(x, y) == z`."""

    @template
    def int_min(self, x: IntLike, y: IntLike, z: IntLike) -> None:
        """`min(x, y) == z`."""

    @template
    def int_mod(self, x: IntLike, y: IntLike, z: IntLike) -> None:
        """`z` is the remainder of `x / y`, with the sign of `x`."""

    @template
    def int_not_between(self, x: IntLike, low: SupportsIndex, high: SupportsIndex) -> None:
        """`x < low` or `x > high`."""

    @template
    def int_order2bool_array(self, x: IntLike, literals: Bools, k: SupportsIndex) -> None:
        """`literals[j]` is `x > k + j`, counting from 0."""

    @template
    def int_plus(self, x: IntLike, y: IntLike, z: IntLike) -> None:
        """`x + y == z`."""

    @template
    def int_times(self, x: IntLike, y: IntLike, z: IntLike) -> None:
        """`x * y == z`."""
