"""Each review's table of what its settings affect."""

import typing

import pytest
from support import ROOT

from isofile.engine.effects import OTHER_SETTINGS, RESTATE, effects_of, limitation_of, walk_line_of, walk_lines
from isofile.engine.filing import load_filing
from isofile.reading.configs.schema import OneOf
from isofile.reading.configs.validation import bare_type, is_section
from isofile.reviews import REVIEWS, find_filing, review_named


def keys_of(annotation, key=()):
    """Every key that a schema allows. Where the user chooses a part, it is `any`."""
    kind = bare_type(annotation)
    if is_section(kind):
        for name, field in kind.model_fields.items():
            yield from keys_of(field.annotation, (*key, name))
    elif typing.get_origin(kind) is dict:
        names, values = typing.get_args(kind)
        choices = [reader.choices for reader in typing.get_args(names) if isinstance(reader, OneOf)]
        for name in choices[0] if choices else ["any"]:
            yield from keys_of(values, (*key, name))
    else:
        yield ".".join(key)


@pytest.mark.parametrize("name", REVIEWS)
def test_every_key_falls_under_exactly_one_row(name):
    review = review_named(name)
    assert [key for key in keys_of(review.schema) if len(effects_of(review.effects, key)) != 1] == []


@pytest.mark.parametrize("name", REVIEWS)
def test_every_pattern_fits_a_key(name):
    review = review_named(name)
    keys = [*keys_of(review.schema), RESTATE]
    for effect in review.effects:
        for pattern in effect.keys:
            assert any(effects_of([effect._replace(keys=[pattern])], key) for key in keys), pattern
    assert walk_lines(review.effects)[-1] == OTHER_SETTINGS


def test_a_section_has_the_effects_of_the_keys_under_it():
    filing = load_filing(*find_filing(ROOT / "configs/bop/oregon-2018.yaml"))
    assert limitation_of(filing.review.effects, filing.config, "trend.sales").is_lifted_by_restating
    assert limitation_of(filing.review.effects, filing.config, "tables") is None
    assert walk_line_of(review_named("cpp").effects, "coverages.mc.analysis.variables.top") == "Fitting methods"
