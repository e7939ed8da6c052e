"""Elementary functions for Numba loops that must vectorise.

A call into the C library keeps a loop scalar, so these are branch-free polynomials, good to about
1e-15. They use no fast-math flag: a value gets the same bits in a loop's vector body as in its
scalar remainder. They can be called from compiled code only, and do not propagate NaN.

Numba's cache watches only the file of the cached function: after an edit here, touch the callers.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_jitable

inlined = register_jitable(forceinline=True, error_model="numpy")
# Numba's own annotation counts the typing context among the arguments of a call.
_intrinsic: Any = intrinsic

_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
_LOG_2 = math.log(2)
# The head has few enough bits for its product with any exponent to be exact.
_LOG_2_HEAD = 0.693359375
_LOG_2_REST = -2.1219444005469058e-4
# A sum with this constant is rounded to a whole number, which is left in the lowest bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_SMALLEST_NORMAL = float(np.finfo(np.float64).smallest_normal)
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13))
_ATANH_SERIES = tuple(1 / (2 * power + 1) for power in range(10))


@_intrinsic
def _bits_of(_context: Any, _value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.int64))

    return types.int64(types.float64), generate


@_intrinsic
def _from_bits(_context: Any, _bits: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.float64))

    return types.float64(types.int64), generate


def _emit_multiply_add(builder: Any, operands: Any) -> Any:
    double = ir.DoubleType()
    signature = ir.FunctionType(double, [double] * 3)
    return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [double], signature), operands)


@_intrinsic
def multiply_add(_context: Any, _x: Any, _y: Any, _z: Any) -> Any:
    """Return x y + z, in one instruction where the processor has it."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _emit_multiply_add(builder, arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


@_intrinsic
def polynomial(_context: Any, _x: Any, coefficients: Any) -> Any:
    """Evaluate a tuple of coefficients, constant term first.

    Estrin's scheme pairs the terms off, so fewer operations wait on each other than in Horner's.
    """

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        power, packed = arguments
        terms = [builder.extract_value(packed, index) for index in range(len(coefficients))]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            unpaired = terms[-1:] if len(terms) % 2 else []
            terms = [_emit_multiply_add(builder, [high, power, low]) for low, high in pairs] + unpaired
            power = builder.fmul(power, power)
        return terms[0]

    return types.float64(types.float64, coefficients), generate


@inlined
def clip(x: float, low: float, high: float) -> float:
    """Limit x to [low, high]; NaN becomes low."""
    x = x if x > low else low
    return x if x < high else high


@inlined
def exp(x: float) -> float:
    """Return e^x = 2^n e^r, with |r| <= log(2) / 2. Saturates beyond |x| = 708."""
    x = clip(x, -708.0, 708.0)
    shifted = multiply_add(x, 1 / _LOG_2, _ROUNDER)
    n = shifted - _ROUNDER
    remainder = multiply_add(n, -_LOG_2_REST, multiply_add(n, -_LOG_2_HEAD, x))
    power_of_two = _from_bits((_bits_of(shifted) + _EXPONENT_BIAS) << _MANTISSA_BITS)
    return polynomial(remainder, _EXP_SERIES) * power_of_two


@inlined
def log(x: float) -> float:
    """Return log x = n log 2 + 2 atanh((m - 1) / (m + 1)), for positive x = 2^n m with m near 1."""
    subnormal = x < _SMALLEST_NORMAL
    bits = _bits_of(x * 2.0**_MANTISSA_BITS if subnormal else x)
    exponent = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = _from_bits(bits - (exponent << _MANTISSA_BITS))
    # AVX2 has no conversion from 64-bit integers, so the rounder is run backwards.
    n = _from_bits(_bits_of(_ROUNDER) + exponent) - (_ROUNDER + _MANTISSA_BITS if subnormal else _ROUNDER)
    ratio = (mantissa - 1) / (mantissa + 1)
    return multiply_add(2 * ratio, polynomial(ratio * ratio, _ATANH_SERIES), n * _LOG_2)


@inlined
def log1p(x: float) -> float:
    """Return log(1 + x), restoring to first order what the sum rounds away."""
    total = 1 + x
    return log(total) + (x - (total - 1)) / total
