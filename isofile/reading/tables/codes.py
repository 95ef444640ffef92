"""Gives a code one spelling across a filing's tables, where a spreadsheet has dropped its leading zeros."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from isofile.errors import listing
from isofile.reading.fields import TableSpec
from isofile.reading.tables.table import Record, Table
from isofile.reading.values import bare

_HOW_TO_KEEP = "If it is a real code, give the table real_codes: [NA]."


def _coded(table: Table, spec: TableSpec) -> Iterator[tuple[Record, int, str]]:
    for index, field in enumerate(spec.keys):
        if field.domain:
            for record in table:
                # A domain such as "{0}" is named by another key: the level of a variable.
                yield record, index, field.domain.format(*record.key)


def _is_na(code: str) -> bool:
    return code.upper() == "NA"


def unconfirmed(tables: Iterable[tuple[Table, TableSpec, Sequence[str]]]) -> list[tuple[Table, str]]:
    """A problem for each NA that neither the config nor a second table shows to be a code, and not a missing value.

    Each table comes with the codes that its config states.
    """
    found = [
        (table, record, field, field.domain.format(*record.key), any(map(_is_na, (*stated, *field.choices))))
        for table, spec, stated in tables
        if not spec.is_triangle and any(map(_is_na, set().union(*(record.key for record in table))))
        for record in table
        for code, field in zip(record.key, spec.keys, strict=False)  # optional and open keys come last
        if _is_na(code)
    ]
    problems = []
    for table, record, field, domain, is_stated in found:
        others = [
            holder.file
            for holder, _, _, its_domain, is_sure in found
            if domain and its_domain == domain and (is_sure or holder is not table)
        ]
        if not is_stated and not others:
            problems.append((table, f"{record.place(field.name)}: 'NA' is a missing value. {_HOW_TO_KEEP}"))
    return problems


def harmonize(tables: Iterable[tuple[Table, TableSpec]]) -> list[tuple[Table, str]]:
    """Respells keys in place. Returns a problem for each code that could be more than one other."""
    places = [(table, *place) for table, spec in tables for place in _coded(table, spec)]
    spellings: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for domain, code in dict.fromkeys([(domain, record.key[index]) for _, record, index, domain in places]):
        spellings[domain, bare(code)][code] = None
    if all(len(known) == 1 for known in spellings.values()):
        return []
    problems = []
    for table, record, index, domain in places:
        code = record.key[index]
        known = list(spellings[domain, bare(code)])
        if len(known) == 1 or (code.isdigit() and code != bare(code)):
            continue
        meant = [other for other in known if other != code] if code.isdigit() else known[:1]
        if len(meant) > 1:
            cause = f"{code} could be any of {listing(meant)}. Write it with its leading zeros."
            problems.append((table, f"{record.place(table.key_names[index])}: {cause}"))
        else:
            record.key = (*record.key[:index], meant[0], *record.key[index + 1 :])
    return problems
