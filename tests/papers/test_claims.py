import re

import pytest

from srgm.papers import check_claims


@pytest.fixture(scope="module")
def on_models():
    return check_claims("models")


@pytest.fixture(scope="module")
def as_written():
    return check_claims("release as written")


def numbers(text):
    return [float(number) for number in re.findall(r"(?<!\w)\d[\d.]*", text)]


def failing(verdicts):
    return [(row.paper, row.where) for row in verdicts.query("not printed").itertuples()]


def test_the_claims_about_the_models(on_models):
    assert failing(on_models) == [
        ("weibull", "Table 4"),
        ("weibull", "Section 5"),
        ("s_shaped", "Table 7"),
        ("s_shaped", "Figures 8–10"),
    ]
    assert on_models.query("refit")["where"].tolist() == ["Eq. 4", "Eq. 7", "Section 5.3"]


def test_the_claims_about_the_release(as_written):
    (only,) = check_claims("release as computed").query("not printed").itertuples()
    assert numbers(only.printed_evidence) == [2, 1173.4, 1403.8, 599.9]
    assert [where for _, where in failing(as_written)] == ["Tables 8–11", "Table 8", "Table 10"]


def test_a_claim_that_a_time_changes_is_not_held_to_a_significant_change(as_written):
    claim = next(as_written.query("where == 'Table 11'").itertuples())
    assert claim.printed and numbers(claim.printed_evidence) == [0.2, 41.0, 13.3]


def test_the_evidence_names_the_model_that_leads(on_models):
    (evidence,) = on_models.query("paper == 'weibull' and where == 'Table 4'").printed_evidence
    assert numbers(evidence) == [0.263, 5, 0.212, 0.177, 5, 0.159]  # PRR and PP, with their places
    assert evidence.count("three_parameter") == 2


def test_an_unknown_topic_is_refused_with_the_choices():
    with pytest.raises(ValueError, match="release as written"):
        check_claims("release")
