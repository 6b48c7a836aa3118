"""Whole proofs, against other solvers, closed forms and Arb."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb, arb_mat, ctx, fmpq
from scipy import sparse

from snowlib import bounds, limit, proof
from snowlib._cli import main
from snowlib.geometry._d6 import LABELS, TYPES
from snowlib.proof import _bounds, _checker, _count, _enclosures
from snowlib.proof._balls import Ball
from snowlib.proof._bounds import terms_for
from snowlib.proof._checker import LOWER, UPPER, NotProved, accept
from snowlib.proof._count import plan
from snowlib.proof._enclosures import Claim, Prover
from snowlib.published import BANJAI_BOULTON

FIRST, SECOND = 39.348555722, 97.43693778


@pytest.mark.exhaustive
def test_twelve_digits():
    """The other enclosure is from a separate program, with its own arithmetic and mirrors.

    That program is not in the project, so no script makes it again.
    """
    b = bounds(1, digits=12)
    assert 0 < b.upper[0] - b.lower[0] <= 1e-12 * b.lower[0]
    assert b.lower[0] < 39.3485557221058 and b.upper[0] > 39.348555722070394


@pytest.mark.slow
def test_no_bound_rests_on_the_measured_ratio(monkeypatch):
    monkeypatch.setattr(_bounds, "ERROR_RATIO", 2)
    b = bounds(1, digits=3)
    assert b.lower[0] < FIRST < b.upper[0]
    monkeypatch.setattr(_bounds, "ERROR_RATIO", 1000)  # so that the generations are far too few
    with pytest.raises(ArithmeticError):
        bounds(1, digits=3)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("bc", "k"), [("dirichlet", 24), ("neumann", 15)])
def test_every_type_is_enclosed(bc, k):
    """The k-th mode is the first of the type --1."""
    b, true = bounds(k, bc, digits=3), limit(k, bc, digits=8)
    assert set(b.symmetries) == set(TYPES)
    assert b.symmetries == true.symmetries
    assert np.all((b.lower <= true.eigenvalues) & (true.eigenvalues <= b.upper))
    assert np.all(b.upper - b.lower <= 1e-3 * b.lower)


@pytest.mark.slow
def test_the_command_rounds_outwards_and_meets_the_published_interval(tmp_path, monkeypatch):
    once = cache(bounds)
    monkeypatch.setattr(proof, "bounds", once)
    assert main(["bounds", "-k", "1", "--digits", "5", "-o", str(tmp_path / "b.csv")]) == 0
    rows = [line.split(",") for line in (tmp_path / "b.csv").read_text().splitlines()[1:]]
    b = once(1, "dirichlet", 5)
    for (_, low, high, _), lower, upper in zip(rows, b.lower, b.upper, strict=True):
        assert Decimal(lower) - Decimal("1e-6") < Decimal(low) <= Decimal(lower)
        assert Decimal(upper) <= Decimal(high) < Decimal(upper) + Decimal("1e-6")
    assert b.lower[0] < BANJAI_BOULTON[1] and BANJAI_BOULTON[0] < b.upper[0]


@pytest.mark.slow
def test_false_claims_are_refused():
    terms = terms_for(1e-4, 130, "dirichlet")
    prover = Prover("dirichlet", terms)  # it makes no count twice
    first, second = Claim(1, 39.34, 39.36), Claim(6, 97.42, 97.45)
    assert list(prover.enclose([first, second], 130).lower) == [39.34, 97.42, 97.42]
    for claims, beyond, message in (
        ([first._replace(low=FIRST * (1 + 1e-9))], 60, "1 of type ...1? was not shown to be above"),
        ([first._replace(high=FIRST * (1 - 1e-9))], 60, "not shown to be below"),
        ([first], SECOND * (1 + 1e-9), "type .-2 was not shown to be above"),  # one is missing
        ([second], 130, "type ..1 was not shown to be above"),
        ([first, Claim(1, 40, 41)], 60, "eigenvalue 2 of type"),
        ([first, second], 60, "does not end below"),
        ([first._replace(high=97.43), second], 130, "does not end below"),
    ):
        with pytest.raises(NotProved, match=message):
            prover.enclose(claims, beyond)
    with pytest.raises(ValueError, match="odd number"):  # that would count at a third of λ
        Prover("dirichlet", terms[:-1]).enclose([Claim(1, 100, 120)], 130)


@pytest.mark.exhaustive
def test_a_false_type_is_refused_though_its_enclosure_is_true(monkeypatch):
    """The tenth mode is -+1, at 312.35. A ++2 pair at 314.44 lies within 5% of 309 too."""
    true = limit(13, digits=6)
    assert bounds(10, digits=1).symmetries == true.symmetries[:10]

    # From here on the counts are exact ones, so that no refusal is due to a blunt count.
    def count(lam, irreps):
        below = true.symmetries[: np.searchsorted(true.eigenvalues, lam)]
        return {irrep: below.count(LABELS[irrep][0]) for irrep in irreps}

    monkeypatch.setattr(_enclosures, "plan", lambda *_: SimpleNamespace(count=count))
    monkeypatch.setattr(_enclosures, "_MAX_WORK_FOR_THREADS", np.inf)
    labels = (*true.symmetries[:9], "++2", "--2", "-+1", true.symmetries[12])
    values = np.r_[true.eigenvalues[:9], 309, 309, true.eigenvalues[[9, 12]]]
    monkeypatch.setattr(
        _bounds, "limit", lambda *_: replace(true, eigenvalues=values, symmetries=labels)
    )
    with pytest.raises(NotProved):
        bounds(10, digits=1)
    claims = [
        Claim(TYPES[label][0], 0.99 * x, 1.02 * x)
        for x, label in zip(values[:10], labels, strict=False)
        if not TYPES[label][1]
    ]
    with pytest.raises(NotProved, match="does not end below"):  # every count would pass
        Prover("dirichlet", terms_for(1e-3, 320, "dirichlet")).enclose(claims, 310.7)


def test_a_wrong_suggestion_is_an_error_and_not_a_bound(monkeypatch, capsys):
    monkeypatch.setattr(_bounds, "limit", lambda k, _, digits: limit(k, "neumann", digits))
    assert main(["bounds", "-k", "2", "--digits", "2"]) == 1
    said = capsys.readouterr()
    assert "could not prove" in said.err and not said.out


@pytest.fixture(scope="module", params=["dirichlet", "neumann"])
def true(request):
    return limit(4, request.param, digits=5)


@pytest.mark.parametrize(
    "terms", [(1,) * 11, (1,) + (2,) * 10, (1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5)]
)
def test_coarse_plans_are_wide_and_still_right(true, terms):
    lower, upper = (plan(side, true.bc == "dirichlet", terms) for side in (LOWER, UPPER))
    for k, irrep in ((2, 6), (4, 5)):
        lam = true.eigenvalues[k - 1]
        assert lower.count(lam * 1.00001, [irrep])[irrep] >= 1
        assert upper.count(lam * 0.99999, [irrep])[irrep] == 0
        assert upper.count(lam * 4, [irrep])[irrep] >= 1


@pytest.fixture(scope="module")
def triangle_plans():
    """A plain triangle's form does not depend on the condition on the snowflake's boundary."""
    return {side: plan(side, False, (1, 15, 15)) for side in (LOWER, UPPER)}


@pytest.mark.parametrize(
    ("clamped", "m", "n", "rank"),
    [(True, 2, 1, 1), (True, 3, 1, 2), (False, 1, 0, 2), (False, 1, 1, 3)],
)
def test_the_triangles_closed_form(triangle_plans, clamped, m, n, rank):
    """Half of an equilateral triangle of side h has λh² = (16π²/9)(m² + mn + n²)."""

    def count(side, factor):
        p = triangle_plans[side]
        form = p.triangle(Fraction(16 * np.pi**2 / 9 * (m * m + m * n + n * n) * factor), 64)
        return form.nu if clamped else p.condense(form, 0).nu

    assert [count(LOWER, 1 - 1e-9), count(UPPER, 1 - 1e-9)] == [rank - 1] * 2
    assert [count(LOWER, 1 + 1e-9), count(UPPER, 1 + 1e-9)] == [rank] * 2


@pytest.mark.parametrize(("side", "clamped", "lam"), [(LOWER, True, 90.0), (UPPER, False, 13.0)])
def test_arb_confirms_every_condensation_of_a_count(monkeypatch, side, clamped, lam):
    """Arb starts from the fractions themselves, and uses none of our arithmetic."""
    rational = Ball.rational
    assemble = _checker.assemble
    fractions = {}
    assembled = []
    confirmed = []

    def key(ball):
        return b"".join(sparse.csr_array(x).toarray().tobytes() for x in (ball.high, ball.low))

    def noted(entries, shape, dense):
        ball, matrix = rational(entries, shape, dense), arb_mat(*shape)
        for place, value in entries.items():
            matrix[place] = fmpq(value.numerator, value.denominator)
        fractions[shape, key(ball)], fractions[shape[::-1], key(ball.T)] = (
            matrix,
            matrix.transpose(),
        )
        return ball

    def exact_sum(*arrays):
        first, second = (arb_mat(*x.shape, x.ravel().tolist()) for x in arrays)
        return first + second

    def in_arb(ball):
        for form, total in assembled[::-1]:
            if ball is form.matrix:
                return total
        if (known := (ball.high.shape, key(ball))) in fractions:
            return fractions[known]
        if ball.radius.any():  # the last wedge of a pair, with its weight
            return 3 * assembled[-1][1]
        return exact_sum(ball.high, ball.low)

    def assembling(parts):
        first, *rest = (in_arb(g) * in_arb(f.matrix) * in_arb(g).transpose() for f, g in parts)
        assembled.append((assemble(parts), sum(rest, first)))
        return assembled[-1][0]

    def checked(side, form, kept, p):
        accepted, n = accept(side, form, kept, p), len(p.weights)
        s = in_arb(form.matrix) - exact_sum(*np.pad(p.condensed, [(0, 0), *[(0, n - kept)] * 2]))
        s -= exact_sum(*p.columns * p.signs) * exact_sum(*p.columns).transpose()
        for i, row in enumerate(s.tolist()):
            sizes = [abs(x) * w for x, w in zip(row, p.weights.tolist(), strict=True)]
            assert side * row[i] * float(p.weights[i]) > sum(sizes[:i] + sizes[i + 1 :], arb(0))
        confirmed.append(n)
        return accepted

    monkeypatch.setattr(ctx, "prec", 160)
    monkeypatch.setattr(Ball, "rational", staticmethod(noted))
    monkeypatch.setattr(_count, "assemble", assembling)
    monkeypatch.setattr(_checker, "accept", checked)
    plan = _count.Plan(side, clamped, (1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5))
    assert plan.count(lam, [6]) == {6: int(side == UPPER)}
    assert len(confirmed) == 52
