from benchmarks.doubts import LEAST_FOUND, MOST_DOUBTED
from benchmarks.doubts.homes import CLIMATES, generated
from benchmarks.doubts.mistakes import one_at_a_time, several_at_once, towns


def test_nearly_every_mistake_is_found_and_few_good_reads_are_doubted():
    year = list(towns(generated(CLIMATES["coast"], homes=15, months=15, seed=7), first=0, history=3, months=12))

    for score in (one_at_a_time(year), several_at_once(year)):
        assert score.planted.total() > 150
        assert score.share_found >= LEAST_FOUND
        assert score.share_doubted <= MOST_DOUBTED
