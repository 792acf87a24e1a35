"""Options that a sentence offers are kept as data."""

import pickle

import pytest

from srgm import DataError, Failures


def test_an_option_has_both_spellings_or_only_the_flag():
    offers = {"date_order": {None: ""}, "exclude": {"A=b (c)|d": ""}, "all_types": {True: ""}}
    said = DataError("Which?", **offers)
    assert said.options == (("date_order", None), ("exclude", "A=b (c)|d"), ("all_types", "True"))
    for flag in "--date-order", "--exclude 'A=b (c)|d'", "--all-types":
        assert flag in str(said)
        assert flag in said.for_command
    for keyword in "date_order=", 'exclude="A=b (c)|d"', "all_types=True":
        assert keyword in str(said)
        assert keyword not in said.for_command
    assert DataError("plain (--text)").for_command == "plain (--text)"


def test_options_are_kept_between_processes():
    with pytest.warns(UserWarning, match="row 20"):
        (doubt,) = Failures.from_counts([*range(1, 20), 200], [10] * 20).doubts
    error = DataError("why", holds={"totals": ""})
    for said, option in (error, ("holds", "totals")), (doubt, ("trust_times", "True")):
        copy = pickle.loads(pickle.dumps(said))
        assert (copy.options, str(copy)) == ((option,), str(said))
        assert copy.for_command == said.for_command
    assert DataError("a column called x (--y)").options == ()
