"""Whether a sentence still holds: a comparison of named values, evaluated without running any code."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

from analysis.errors import InputError, did_you_mean
from analysis.markup import number

_NAME = re.compile(r"\{([^{}]+)\}")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda top, bottom: top / bottom if bottom else math.nan,
    ast.USub: operator.neg,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.And: all,
    ast.Or: any,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"abs": abs, "min": min, "max": max}


def names_in(test: str) -> list[str]:
    return list(dict.fromkeys(name.strip() for name in _NAME.findall(test)))


def with_values(test: str, values: Mapping[str, float]) -> str:
    """
    >>> with_values("{now} >= 2 * {before}", {"now": 30.0, "before": 12.5})
    '30.0 ≥ 2 × 12.5'
    """
    for figures in range(3, 10):  # enough for the rounded numbers to give the same verdict
        rounded = {name: float(f"{values[name]:.{figures}g}") for name in names_in(test)}
        if holds(test, rounded) == holds(test, values):
            break
    test = _NAME.sub(lambda found: number(values[found[1].strip()], f"{figures}s" * (figures > 3)), test)
    for typed, shown in {"<=": "≤", ">=": "≥", "==": "=", " * ": " × ", " - ": " − "}.items():
        test = test.replace(typed, shown)
    return test


def holds(test: str, values: Mapping[str, float]) -> bool:
    """Evaluate a test such as `{now} > 1.1 * {before}`. It fails if a value that it names is not a number.

    >>> holds("{b.2013} > 1.1 * {b.2012} and abs({r}) < 1", {"b.2013": 12, "b.2012": 10, "r": -0.5})
    True
    """
    names = names_in(test)
    for name in names:
        if name not in values:
            raise InputError(f"The test `{test}` names {name}, which has no value.{did_you_mean(name, values)}")

    def evaluate(node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() as constant):
                return float(constant)
            case ast.Name(name) if re.fullmatch(r"_\d+", name):
                return float(values[names[int(name[1:])]])
            case ast.UnaryOp(op, operand):
                return _OPERATORS[type(op)](evaluate(operand))
            case ast.BinOp(left, op, right):
                return _OPERATORS[type(op)](evaluate(left), evaluate(right))
            case ast.BoolOp(op, operands):
                return _OPERATORS[type(op)]([evaluate(operand) for operand in operands])
            case ast.Call(ast.Name(function), arguments, []):
                return _FUNCTIONS[function](*map(evaluate, arguments))
            case ast.Compare(left, ops, rights):
                sides = [evaluate(side) for side in (left, *rights)]
                return all(_OPERATORS[type(op)](a, b) for op, a, b in zip(ops, sides, sides[1:], strict=False))
        raise SyntaxError

    try:
        source = _NAME.sub(lambda found: f"_{names.index(found[1].strip())}", " ".join(test.split()))
        result = evaluate(ast.parse(source, mode="eval").body)
    except (SyntaxError, LookupError, TypeError, ValueError, OverflowError, RecursionError, MemoryError):
        result = None
    if not isinstance(result, bool) or not names:
        raise InputError(
            f"`{test[:200]}` is not a test. Compare named values, as in `{{now}} > 1.1 * {{before}}`, "
            "with + - * /, abs, min, max, < <= > >= ==, and, or."
        )
    return result and not any(math.isnan(values[name]) for name in names)
