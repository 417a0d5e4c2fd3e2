"""Exact evaluation and comparison of the real numbers that a bound can name.

SymPy keeps the numbers symbolic. Their order is decided by interval arithmetic, which rounds
outwards, so an answer is certain; where the intervals never separate, there is no answer.
"""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy
from mpmath import iv

from small_cases.errors import InputError, unknown_name
from small_cases.rationals import rational, to_sympy

_PRECISIONS = (128, 1024, 16384)
_MOST_BITS = 10_000


def evaluate(node: ast.expr, source: str, variables: Mapping[str, int]) -> Any:
    """The value of an expression: a Fraction if it is rational, else a SymPy number."""

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float()):
                return to_sympy(rational(ast.get_source_segment(source, node), "a number"))
            case ast.Name(id=name) if name in variables:
                return sympy.Integer(variables[name])
            case ast.Name(id=name):
                raise unknown_name("variable", name, variables)
            case ast.UnaryOp(op=ast.USub()):
                return -value(node.operand)
            case ast.BinOp() if type(node.op) in _OPERATORS:
                return _OPERATORS[type(node.op)](value(node.left), value(node.right))
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return _call(name.lower(), [value(argument) for argument in node.args])
        raise InputError(f"{ast.unparse(node)} is not allowed. Use numbers, + - * / ** and calls")

    result = value(node)
    result = result if result.is_Rational else sympy.simplify(result)
    return Fraction(result.p, result.q) if result.is_Rational else value(node)


def at_least(number: Any, value: Fraction) -> bool:
    return _sign(number - to_sympy(value)) >= 0


def _sign(number: Any) -> int:
    if number.is_Rational:
        return int(sympy.sign(number))
    saved = iv.prec
    try:
        for iv.prec in _PRECISIONS:
            enclosure = _enclose(number)
            if enclosure.a > 0 or enclosure.b < 0:
                return 1 if enclosure.a > 0 else -1
    finally:
        iv.prec = saved
    if sympy.simplify(number) == 0:
        return 0
    raise InputError(f"cannot decide whether {number} is zero. Write the bound more simply")


def _enclose(number: Any) -> Any:
    if number.is_Rational:
        return iv.mpf(number.p) / iv.mpf(number.q)
    if number is sympy.E:
        return iv.exp(1)
    parts = [_enclose(part) for part in number.args]
    if number.is_Add:
        return sum(parts)
    if number.is_Mul:
        return math.prod(parts)
    if number.is_Pow:
        return parts[0] ** (int(number.exp) if number.exp.is_Integer else parts[1])
    if isinstance(number, sympy.log):
        return iv.log(parts[0])
    if isinstance(number, sympy.exp):
        return iv.exp(parts[0])
    raise InputError(f"cannot compare {number} exactly")


def _divide(top: Any, bottom: Any) -> Any:
    if _sign(bottom) == 0:
        raise InputError("it divides by zero")
    return top / bottom


def _power(base: Any, exponent: Any) -> Any:
    bits = max(
        abs(part.p).bit_length() + part.q.bit_length() for part in base.atoms(sympy.Rational)
    )
    if _sign(exponent**2 * bits**2 - _MOST_BITS**2) > 0:
        raise InputError("a power in it is too large")
    if _sign(base) < 0 and not exponent.is_Integer:
        raise InputError("it takes a root of a negative number")
    return _divide(1, base**-exponent) if _sign(exponent) < 0 else base**exponent


def _log(number: Any, base: Any = None) -> Any:
    if base is not None:
        quotient = _divide(_log(number), _log(base))
        return reduced if (reduced := sympy.cancel(quotient)).is_Rational else quotient
    if _sign(number) <= 0:
        raise InputError("it takes the logarithm of a number that is not positive")
    if not number.is_Rational:
        return sympy.log(number)
    # Over prime factors, equal logarithms look equal: log(8)/log(4) cancels to 3/2.
    factors = sympy.factorrat(number, limit=10**5)
    return sympy.Add(*(power * sympy.log(prime) for prime, power in factors.items()))


def _floor(number: Any) -> Any:
    if number.is_Rational:
        return sympy.Integer(number.p // number.q)
    guess = sympy.Integer(int(number.evalf(_MOST_BITS // 3)))
    while _sign(number - guess) < 0:
        guess -= 1
    while _sign(number - guess - 1) >= 0:
        guess += 1
    return guess


def _largest(first: Any, *others: Any) -> Any:
    for other in others:
        first = other if _sign(other - first) > 0 else first
    return first


_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: _divide,
    ast.FloorDiv: lambda top, bottom: _floor(_divide(top, bottom)),
    ast.Pow: _power,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "log": _log,
    "log2": lambda number: _log(number, sympy.Integer(2)),
    "sqrt": lambda number: _power(number, sympy.S.Half),
    "floor": _floor,
    "ceiling": lambda number: -_floor(-number),
    "ceil": lambda number: -_floor(-number),
    "max": _largest,
    "min": lambda *numbers: -_largest(*(-number for number in numbers)),
}


def _call(name: str, arguments: list[Any]) -> Any:
    if name not in _FUNCTIONS:
        raise unknown_name("function", name, _FUNCTIONS)
    try:
        return _FUNCTIONS[name](*arguments)
    except TypeError:
        raise InputError(f"{name} has the wrong number of arguments") from None
