"""Matches a company's codes to the circular's, after a spreadsheet has dropped zeros or changed their case."""

from collections.abc import Iterable

from isofile.reading.values import bare, parse_code


class Codes:
    def __init__(self, known: Iterable[str]) -> None:
        self.known = dict.fromkeys(known)
        self._by_bare: dict[str, list[str]] = {}
        for code in self.known:
            self._by_bare.setdefault(bare(code), []).append(code)

    def fitting(self, written: str) -> list[str]:
        """Every code that this could be. Only a single one is a match."""
        code = parse_code(written.strip())
        return [code] if code in self.known else self._by_bare.get(bare(code), [])
