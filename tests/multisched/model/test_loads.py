from hypothesis import given
from hypothesis import strategies as st

from multisched.model import Assignment, Begun
from multisched.model.loads import Hold, load_levels

SMALL = st.integers(0, 6)


@given(st.lists(st.tuples(SMALL, SMALL, SMALL), max_size=5), st.dictionaries(SMALL, SMALL))
def test_the_levels_agree_with_a_count_at_every_time(uses, changes):
    holds = [Hold(start, start + length, amount) for start, length, amount in uses]
    capacities = {0: 3} | changes
    levels = list(load_levels(holds, capacities))
    for time in range(14):
        level = [level for level in levels if level.time <= time][-1]
        assert level.load == sum(hold.amount for hold in holds if hold.start <= time < hold.finish)
        assert level.capacity == capacities[max(since for since in capacities if since <= time)]


def test_a_row_names_its_activity_and_its_mode():
    for row in Begun("Hall", "Dig", "fast", 2), Assignment("Hall", "Dig", "fast", 2, 5):
        assert row.key == ("Hall", "Dig")
        assert row.mode_key == ("Hall", "Dig", "fast")
