"""Integers of any size. `int` and `str` refuse past a few thousand digits, as their time is quadratic."""

import decimal
import functools

# The interpreter's limit cannot be set below 640 digits.
SHORT_DIGITS = 600
SHORT_BITS = 1900


def parse_integer(text: str) -> int:
    if len(text) <= SHORT_DIGITS:
        return int(text)
    power_of_five = functools.cache(lambda exponent: 5**exponent)

    def parse(digits: str) -> int:
        if len(digits) <= SHORT_DIGITS:
            return int(digits)
        half = len(digits) // 2
        return int(parse(digits[:-half]) * power_of_five(half) << half) + parse(digits[-half:])

    return -parse(text[1:]) if text.startswith("-") else parse(text)


def format_number(number: int | decimal.Decimal) -> str:
    """The exact text of an integer or a decimal."""
    if isinstance(number, decimal.Decimal):
        return decimal.Decimal.__str__(number)
    if number.bit_length() <= SHORT_BITS:
        return int.__repr__(number)
    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)
    power_of_two = functools.cache(lambda exponent: exact.power(2, exponent))

    def convert(value: int, bits: int) -> decimal.Decimal:
        if bits <= SHORT_BITS:
            return decimal.Decimal(value)
        half = bits // 2
        high, low = convert(value >> half, bits - half), convert(value & ((1 << half) - 1), half)
        return exact.fma(high, power_of_two(half), low)

    return str(convert(number, number.bit_length()))
