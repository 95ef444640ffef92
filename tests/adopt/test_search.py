import random

from isofile.adopt.multiplier_search import nearest_multiplier


def test_no_multiplier_comes_nearer_than_the_one_found():
    dice = random.Random(1)

    def draw(low, high, plain):
        return dice.choice([low, high, plain, *(dice.uniform(low, high) for _ in range(3))])

    for _ in range(500):
        book = [(dice.randint(1, 1000), draw(0.5, 1.5, 1)) for _ in range(dice.randint(1, 6))]
        check_nearest(book, draw(0, 0.5, 0.1), draw(0, 0.5, 0.1), draw(-0.6, 0.6, 0))


def check_nearest(book, up, down, target):
    written = sum(premium for premium, _ in book)

    def gap(multiplier):
        return (
            sum(premium * min(max(factor * multiplier - 1, -down), up) for premium, factor in book) / written - target
        )

    slope = sum(premium * factor for premium, factor in book) / written
    found, missed = nearest_multiplier(gap, (1 + target) / slope, slope)
    assert missed == gap(found)
    assert abs(missed) <= min(abs(gap(trial)) for trial in (0.001, found - 0.001, found + 0.001, 9.999)) + 1e-12


def test_a_straight_line_takes_two_trials():
    trials = []
    assert nearest_multiplier(lambda trial: trials.append(trial) or trial - 1.4054, 1.4054, 1)[0] == 1.405
    assert trials == [1.405, 1.406]
