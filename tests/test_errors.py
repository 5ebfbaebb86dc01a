import pytest

from epiroute.errors import suggestion


@pytest.mark.parametrize(("typed", "meant"), [("F06O", "F060"), ("G155", "F155"), ("f 227", "F227")])
def test_the_id_that_is_one_slip_away_is_suggested(typed, meant):
    hint = suggestion(typed, ["F206", "F060", "F106", "F155", "F215", "F227", "F272"])
    assert hint == f' Did you mean "{meant}"?'
