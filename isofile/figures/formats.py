"""How a figure is printed."""

from typing import NamedTuple

from isofile.figures.rounding import decimal_value, round_half_up


class Format(NamedTuple):
    """The decimal places and style of a printed figure. A percent figure holds its fraction: 0.044 prints as 4.4."""

    decimals: int
    percent: bool = False
    signed: bool = False
    blank_zero: bool = False

    @property
    def places(self) -> int:
        """The decimal places of the value itself."""
        return self.decimals + 2 * self.percent

    @property
    def scale(self) -> int:
        return 100 if self.percent else 1

    def plain(self, value: float) -> str:
        """For CSV: digits, a point and a minus sign only."""
        decimals, percent, _, blank_zero = self
        if not (percent or blank_zero) and decimals <= 6:
            if not decimals and 0 < value < 1e15 and value % 1 == 0:
                return str(int(value))
            scaled = value * 10**decimals
            if 0 < scaled < 1e9 and abs(scaled % 1 - 0.5) > 1e-5:  # far from a tie, as nearly every figure is
                return f"{value:.{decimals}f}"
        number = round_half_up(value, self.places) * self.scale
        return "" if blank_zero and not number else f"{number:.{decimals}f}"

    def shown(self, value: float) -> str:
        """For people: thousands separated, changes signed, and never a signed zero."""
        number = round_half_up(value, self.places) * self.scale
        if self.blank_zero and not number:
            return ""
        sign = "+" if self.signed and number > 0 else ""
        return f"{sign}{number:,.{self.decimals}f}{'%' if self.percent else ''}"

    def hides_part_of(self, value: float) -> bool:
        """Whether the value has more digits than this format prints."""
        return decimal_value(round_half_up(value, self.places)) != decimal_value(value)

    def widened_for(self, value: float) -> "Format":
        """With enough places (at most six) to show all of a value that was given exactly."""
        if round(value, self.places) == value:
            return self
        decimals = len(f"{decimal_value(value) * self.scale:f}".partition(".")[2].rstrip("0"))
        return self._replace(decimals=min(decimals, 6)) if decimals > self.decimals else self


WHOLE = Format(0)
ONE_PLACE = Format(1)
TWO_PLACES = Format(2)
FACTOR = Format(3)
FOUR_PLACES = Format(4)
PERCENT = Format(1, percent=True)
CHANGE = Format(1, percent=True, signed=True)
FINE_CHANGE = Format(2, percent=True, signed=True)


def amount_shown(value: float) -> str:
    """With cents only where it has them."""
    return TWO_PLACES.shown(value).removesuffix(".00")
