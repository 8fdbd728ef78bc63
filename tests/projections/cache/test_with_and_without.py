"""Any history, cut and corrected anywhere, gives the same verdicts and bills with checkpoints and without."""

from datetime import date, timedelta
from itertools import count
from random import Random

import pytest

from nemledger import Ledger
from nemledger.accounts.replaying import load
from projections.fold.editions import replay
from tests.histories import FIRST_DAY, brought_forward, corrections, history, usage
from tests.projections.cache.twins import Twins
from tests.support import read


def moved_in(book, own):
    """The same account, as moved in from another system after its second read."""
    whole = Ledger(":memory:", create=True)
    whole.append(book + own)
    step = replay(*load(whole, "A")[:2]).steps[1]
    day, forward = step.statement.end, brought_forward(step.handover) | {"balance": "12.00"}
    return [own[0], forward, *(event for event in own[1:] if event.get("end", "9") > str(day))]


def surprises(chance, reads):
    """Endless batches about any day, some of which must be refused. Each may be corrected by a later one."""
    sent = []
    for number in count():
        day, old = FIRST_DAY + timedelta(chance.randrange(900)), chance.choice(reads)
        own = {"id": f"surprise-{number}", "account": "A"}
        money = own | {"date": day, "amount": f"{chance.randrange(90)}.25"}
        earlier = chance.choice(sent or reads)
        event = chance.choice(
            [
                money | {"type": "PaymentReceived"},
                money | {"type": "RefundPaid"},
                own | {"type": "Voided", "voids": earlier["id"]},
                earlier | {"id": own["id"], "replaces": earlier["id"]} | ({"date": day} if "date" in earlier else {}),
                old | own | {"replaces": old["id"], "tou": usage(chance)},
                old | own | {"meter": "barn"},
                old | own,
                read(day, day + timedelta(20), 5) | own,
                own | {"type": "Terminated", "date": old["end"]},
                own | {"type": "FacilityChanged", "date": day, "capacity_kw": "3", "service_amps": "400"},
                own | {"type": "SurplusElected", "date": day, "option": "payment", "w9": True},
                {"type": "ProgramPricesPublished", "id": own["id"], "program": "stockton", "effective": day}
                | {"surplus_rate": "0.09"},
            ]
        )
        sent.append(event)
        yield [event]


def play(seed):
    book, own = history(seed)
    chance, twins = Random(seed), Twins()
    fixes = list(corrections(seed, book, own))
    own = moved_in(book, own) if seed % 5 == 0 else own
    reads = [event for event in own if event["type"] == "MeterRead"]
    # Each rate, price, amendment and election is known in good time, or arrives whenever it does.
    late = [event for event in book + own[1:] if event not in reads and _may_be_late(event) and chance.random() < 0.5]
    twins.append([event for event in book + own if event not in late and event not in reads])
    batches, extra = [[each] for each in reads], surprises(chance, reads)
    for batch in [*([each] for each in late), *fixes, *(next(extra) for _ in range(10))]:
        batches.insert(chance.randint(len(batches) // 3, len(batches)), batch)
    for batch in batches:
        twins.append(batch)
        if chance.random() < 0.7:
            twins.bill(chance.choice([None, None, None, date.fromisoformat(chance.choice(reads)["end"])]))
    twins.bill()
    assert twins.cached.audit().ok
    return twins


def _may_be_late(event):
    return event["type"] not in ("ProgramAdopted", "BroughtForward") and event.get("effective") != "2018-01-01"


@pytest.mark.parametrize("seeds", [range(first, first + 6) for first in (0, 6, 12, 30)], ids=str)
def test_checkpoints_change_nothing(seeds):
    assert sum(play(seed).from_checkpoints for seed in seeds) > 50
