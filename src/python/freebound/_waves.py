"""Results that are waves. Their flow is that of the fixed frame, toward +x, with a crest at x = 0 when t = 0."""
from collections.abc import Iterable
from typing import Any, Union

from numpy.typing import ArrayLike

from ._results import Result
from ._solver import Absent, Array

ELEVATION, VELOCITY, ACCELERATION, PRESSURE = range(4)  # the outputs of FbSolverEvaluateWave()


class AnyWave(Result):
    """The fields of the report's `wave` are attributes too, but for its relative error_estimate."""

    def _numbers(self) -> dict[str, Any]:
        return dict(self._fields["wave"] or {})

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and name not in self._fields and name in self._numbers():
            return self.wave[name]
        return super().__getattr__(name)

    def __dir__(self) -> Iterable[str]:
        return {*super().__dir__(), *self._numbers()}

    def _summary(self) -> dict[str, Any]:
        numbers = {name: value for name, value in self._numbers().items()
                   if name not in self._fields and not isinstance(value, list)}
        return {**numbers, "spectrum": self._fields["spectrum"]}

    def _usual_picture(self) -> str:
        return "surface" if self._is_3d() else "wave"

    def _flow(self, output: int, *points: Union[ArrayLike, Absent]) -> list[Array]:
        width = len(self.elements) if output in (VELOCITY, ACCELERATION) else 1
        return self._solution().evaluate("FbSolverEvaluateWave", points, [width * (k == output) for k in range(4)])


class Wave(AnyWave):
    """A wave in the plane, with y up. Its flow is NaN outside the water."""

    def elevation(self, x: ArrayLike, t: ArrayLike = 0) -> Array:
        return self._flow(ELEVATION, x, Absent.INPUT, Absent.INPUT, t)[0]

    def velocity(self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0) -> tuple[Array, ...]:
        return tuple(self._flow(VELOCITY, x, y, Absent.INPUT, t))

    def acceleration(self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0) -> tuple[Array, ...]:
        """The local acceleration, at a fixed point."""
        return tuple(self._flow(ACCELERATION, x, y, Absent.INPUT, t))

    def pressure(self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0) -> Array:
        """The pressure over the density."""
        return self._flow(PRESSURE, x, y, Absent.INPUT, t)[0]


class ShortCrestedWave(AnyWave):
    """A wave with a width, and z up. Its flow is NaN outside the water."""

    def elevation(self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0) -> Array:
        return self._flow(ELEVATION, x, y, Absent.INPUT, t)[0]

    def velocity(self, x: ArrayLike, y: ArrayLike, z: ArrayLike, t: ArrayLike = 0) -> tuple[Array, ...]:
        return tuple(self._flow(VELOCITY, x, y, z, t))

    def acceleration(self, x: ArrayLike, y: ArrayLike, z: ArrayLike, t: ArrayLike = 0) -> tuple[Array, ...]:
        """The local acceleration, at a fixed point."""
        return tuple(self._flow(ACCELERATION, x, y, z, t))

    def pressure(self, x: ArrayLike, y: ArrayLike, z: ArrayLike, t: ArrayLike = 0) -> Array:
        """The pressure over the density."""
        return self._flow(PRESSURE, x, y, z, t)[0]
