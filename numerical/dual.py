"""Dual numbers for compiled code: a value with its slopes by four unknowns.

A law that is written with them carries its exact derivatives, so Newton's matrix needs no algebra
by hand. They take + − × / with each other and with floats, and a float becomes one where needed.
`x.value` is the value and `x[k]` the slope by unknown k. The slopes share one vector register.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core.typeconv import Conversion
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    models,
    overload,
    overload_attribute,
    register_model,
    type_callable,
)

from numerical.jit import inner

Dual: TypeAlias = Any
UNKNOWNS = 4
_SLOPES = ir.VectorType(ir.DoubleType(), UNKNOWNS)
_PAIR = ir.LiteralStructType([ir.DoubleType(), _SLOPES])
_FLAT = ir.Constant(_SLOPES, None)
_REAL = (types.Float, types.Integer)


class _DualType(types.Type):  # type: ignore[misc]
    def unify(self, _context: Any, other: Any) -> Any:
        return self if isinstance(other, _REAL) else None

    def can_convert_from(self, _context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, _REAL) else None


_DUAL = _DualType("dual")
register_model(_DualType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _PAIR))


def _joined(code: Any, value: Any, slopes: Any) -> Any:
    return code.insert_value(code.insert_value(ir.Constant(_PAIR, None), value, 0), slopes, 1)


def _parted(context: Any, code: Any, kind: Any, number: Any) -> tuple[Any, Any]:
    """The value and the slopes, of which a float has none."""
    if kind == _DUAL:
        return code.extract_value(number, 0), code.extract_value(number, 1)
    return context.cast(code, number, kind, types.float64), None


def _vector(code: Any, values: Any) -> Any:
    vector = _FLAT
    for k, value in enumerate(values):
        vector = code.insert_element(vector, value, ir.IntType(32)(k))
    return vector


def _combined(code: Any, *terms: tuple[Any, Any]) -> Any:
    """Σ factor × slopes."""
    first, *rest = (code.fmul(_vector(code, [x] * UNKNOWNS), s) for x, s in terms if s is not None)
    return code.fadd(first, rest[0]) if rest else first


def _define(operation: Any, rule: Callable[[Any, Any, Any], tuple[Any, Any, Any]]) -> None:
    """`rule` gives the value, and its slopes by the two operands."""

    def lowered(context: Any, code: Any, signature: Any, operands: Any) -> Any:
        (a, by_a), (b, by_b) = (
            _parted(context, code, *x) for x in zip(signature.args, operands, strict=True)
        )
        value, of_a, of_b = rule(code, a, b)
        return _joined(code, value, _combined(code, (of_a, by_a), (of_b, by_b)))

    def typed(a: Any, b: Any) -> Any:
        numbers = all(isinstance(x, (_DualType, *_REAL)) for x in (a, b))
        return _DUAL if numbers and _DUAL in (a, b) else None

    type_callable(operation)(lambda _context: typed)
    for pair in ((_DualType, _DualType), (_DualType, types.Number), (types.Number, _DualType)):
        lower_builtin(operation, *pair)(lowered)


def _quotient(code: Any, a: Any, b: Any) -> tuple[Any, Any, Any]:
    inverse = code.fdiv(_ONE, b)
    value = code.fmul(a, inverse)
    return value, inverse, code.fneg(code.fmul(value, inverse))


_ONE, _MINUS_ONE = ir.DoubleType()(1.0), ir.DoubleType()(-1.0)
_define(operator.add, lambda code, a, b: (code.fadd(a, b), _ONE, _ONE))
_define(operator.sub, lambda code, a, b: (code.fsub(a, b), _ONE, _MINUS_ONE))
_define(operator.mul, lambda code, a, b: (code.fmul(a, b), b, a))
_define(operator.truediv, _quotient)
overload(operator.neg)(lambda x: (lambda x: -1.0 * x) if x == _DUAL else None)


@lower_cast(types.Number, _DualType)  # type: ignore[untyped-decorator]
def _constant(context: Any, code: Any, kind: Any, _dual: Any, number: Any) -> Any:
    return _joined(code, _parted(context, code, kind, number)[0], _FLAT)


@intrinsic  # type: ignore[untyped-decorator]
def _made(_context: Any, value: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    signature = _DUAL(*[types.float64] * (1 + UNKNOWNS))
    return signature, lambda _, code, __, x: _joined(code, x[0], _vector(code, x[1:]))


@intrinsic  # type: ignore[untyped-decorator]
def _value(_context: Any, x: Any) -> Any:
    return types.float64(_DUAL), lambda _, code, __, x: code.extract_value(x[0], 0)


@intrinsic  # type: ignore[untyped-decorator]
def _slope(_context: Any, x: Any, k: Any) -> Any:
    def lowered(_context: Any, code: Any, _signature: Any, x: Any) -> Any:
        return code.extract_element(code.extract_value(x[0], 1), x[1])

    return types.float64(_DUAL, types.intp), lowered


@intrinsic  # type: ignore[untyped-decorator]
def chain(_context: Any, x: Any, value: Any, slope: Any) -> Any:
    """f(x), from the value and the slope of f at `x.value`."""

    def lowered(_context: Any, code: Any, _signature: Any, x: Any) -> Any:
        return _joined(code, x[1], _combined(code, (x[2], code.extract_value(x[0], 1))))

    return _DUAL(_DUAL, types.float64, types.float64), lowered


def _chooser(relation: str) -> Any:
    def typed(_context: Any, a: Any, b: Any) -> Any:
        def lowered(_context: Any, code: Any, _signature: Any, pair: Any) -> Any:
            values = (code.extract_value(x, 0) for x in pair)
            return code.select(code.fcmp_unordered(relation, *values), *pair)

        return _DUAL(_DUAL, _DUAL), lowered

    return intrinsic(typed)


greater, lesser = _chooser(">="), _chooser("<=")  # of two; the first if they are equal
overload_attribute(_DualType, "value")(lambda x: lambda x: _value(x))
overload(operator.getitem)(lambda x, k: (lambda x, k: _slope(x, k)) if x == _DUAL else None)


@inner
def unknown(value: float, k: int) -> Dual:
    return _made(value, k == 0, k == 1, k == 2, k == 3)


@inner
def exp(x: Dual) -> Dual:
    value = math.exp(x.value)
    return chain(x, value, value)


@inner
def store(table: Any, i: int, j: int, x: Dual) -> None:
    """Into an array whose last axis has the slopes and then the value."""
    for k in range(UNKNOWNS):
        table[i, j, k] = x[k]
    table[i, j, UNKNOWNS] = x.value


@inner
def fetch(table: Any, i: int, j: int) -> Dual:
    return _made(table[i, j, 4], table[i, j, 0], table[i, j, 1], table[i, j, 2], table[i, j, 3])
