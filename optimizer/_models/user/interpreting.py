"""Running a user's function as Python, for the designs that its kernel hands over."""

import ctypes
import itertools
import math
import weakref
from collections.abc import Callable, Mapping, Sequence
from types import FunctionType
from typing import Any

import numpy as np

from kernels.jit import Floats
from optimizer._base.errors import InputError
from optimizer._base.notices import notice_once
from optimizer._models.user.origins import raised, shown
from optimizer._models.user.printing import running_users_code
from optimizer._models.user.signature import Interface

# The margin of `finite_outputs`: met, broken, and left by the kernel for Python to settle.
MET, BROKEN, UNSETTLED = 0.0, 1.0, 2.0
# How `math`, `int` and `round` say that a number does not exist.
_NO_NUMBER = ("math domain error", "expected a ", "cannot convert float NaN")
_DESIGNS_BEFORE_NOTICE = 20_000

_interpreters: weakref.WeakValueDictionary[int, "Interpreter"] = weakref.WeakValueDictionary()
_numbers = itertools.count()


class Interpreter:
    """`function` is plain Python throughout. `quicker` is the same with the user's `@njit` helpers compiled."""

    def __init__(self, function: FunctionType, interface: Interface, by_name: Sequence[str]) -> None:
        self.function, self.interface, self.by_name = function, interface, by_name
        self.quicker: Callable[..., Any] | None = None
        self.compiled = False
        self.number = next(_numbers)  # its kernel's one constant
        self._settled = 0
        _interpreters[self.number] = self

    def settle(self, parameters: Floats, outputs: Floats, margins: Floats) -> None:
        columns = np.flatnonzero(margins == UNSETTLED)
        given = zip(self.interface.arguments, parameters[:, columns].tolist(), strict=True)
        arguments = [
            [kind[int(number)] for number in row] if isinstance(kind, tuple) else list(map(kind, row))
            for kind, row in given
        ]
        with running_users_code(), np.errstate(all="ignore"):
            results = np.array([self._outputs(design) for design in zip(*arguments, strict=True)]).T
        outputs[:, columns] = results
        margins[columns] = np.where(np.isfinite(results).all(axis=0), MET, BROKEN)
        self._settled += len(columns)
        if self.compiled and self._settled > _DESIGNS_BEFORE_NOTICE:
            notice_once(
                f"{self._file}: many designs of {self.function.__name__} run as Python, which is slow. Look for "
                "a print, a whole number divided by 0, or one that grows past 9e18 or has a negative power."
            )

    def explain(self, error: Exception) -> Exception:
        return raised(error, self.function.__code__.co_filename, "while the model ran.")

    @property
    def _file(self) -> str:
        return shown(self.function.__code__.co_filename)

    def _outputs(self, design: tuple[Any, ...]) -> list[float]:
        try:
            result = self._call(design)
        except (Exception, SystemExit) as error:
            no_number = isinstance(error, ValueError) and _is_math_error(error)
            if no_number or isinstance(error, ZeroDivisionError | OverflowError | FloatingPointError):
                return [math.nan] * len(self.interface.outputs)
            pairs = zip(self.interface.parameters, design, strict=True)
            given = ", ".join(f"{parameter.name} = {value!r}" for parameter, value in pairs)
            advice = "Return math.nan for each output of a design that cannot be evaluated."
            raise raised(error, self.function.__code__.co_filename, f"for {given}. {advice}") from error
        return self._numbers(result)

    def _call(self, design: tuple[Any, ...]) -> Any:
        split = len(design) - len(self.by_name)
        named = dict(zip(self.by_name, design[split:], strict=True))
        if self.quicker is not None:
            try:
                return self.quicker(*design[:split], **named)
            except Exception as error:
                if type(error).__module__.startswith("numba"):  # a helper does not compile
                    self.quicker = None
        return self.function(*design[:split], **named)

    def _numbers(self, result: Any) -> list[float]:
        outputs = self.interface.outputs
        if isinstance(result, Mapping) and all(output.name in result for output in outputs):
            result = [result[output.name] for output in outputs]
        items = result if isinstance(result, tuple | list) or np.ndim(result) else [result]
        numbers = [_number(item) for item in items]
        if None in numbers:
            raise self.wrong_return(f"{items[numbers.index(None)]!r:.60}, which is no number")
        if len(numbers) != len(outputs):
            raise self.wrong_count(len(numbers))
        return numbers  # type: ignore[return-value]

    def wrong_count(self, count: int) -> InputError:
        return self.wrong_return(f"{count} value{'' if count == 1 else 's'}")

    def wrong_return(self, what: str) -> InputError:
        names = [output.name for output in self.interface.outputs]
        return InputError(
            f"{self.function.__name__} returns {what}, but declares {len(names)} output{'s' * (len(names) > 1)}. "
            f"Return one number for each of {', '.join(names)}, or change the outputs in @model.",
            self._file,
            f"line {self.function.__code__.co_firstlineno}",
        )


def settle(number: int, count: int, parameters: int, outputs: int, margins: int) -> None:
    """Take over from a kernel, which passes its arrays by address."""
    interpreter = _interpreters[number]
    interface = interpreter.interface
    interpreter.settle(
        _matrix(parameters, len(interface.parameters), count),
        _matrix(outputs, len(interface.outputs), count),
        _matrix(margins, 1, count)[0],
    )


def _matrix(address: int, rows: int, count: int) -> Floats:
    return np.frombuffer(memoryview((ctypes.c_double * (rows * count)).from_address(address))).reshape(rows, count)


def _is_math_error(error: ValueError) -> bool:
    """Tell `math.sqrt(-1)` from a ValueError that the user raises. Python 3.14 words it "expected a …, got …"."""
    text = str(error)
    return text.startswith(_NO_NUMBER) and (not text.startswith("expected a ") or ", got " in text)


def _number(value: Any) -> float | None:
    if type(value) is float:
        return value
    if isinstance(value, complex):  # Python's root of a negative number
        return math.nan if value.imag else value.real
    if isinstance(value, str | bytes):
        return None
    try:
        return float(value.item() if isinstance(value, np.ndarray) else value)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        return None
