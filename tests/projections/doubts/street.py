"""A street of homes with months of billed reads behind them. $10 a month and $0.20 a kWh, on 5 kW each."""

from datetime import date

from nemledger import Ledger
from tariffs.calendar import add_months
from tests.support import interconnected, rate_book, read

OPENS = date(2024, 3, 1)
HOMES = "ABCDE"


class Street:
    """Unless a test says otherwise, a home takes about 600 kWh a month and sends about 250."""

    def __init__(self, ledger=None, homes=HOMES, months=3, **fields):
        self.ledger = ledger or Ledger(":memory:", create=True)
        self.ledger.append(rate_book("riverside"))
        self.last_read = {}
        for home in homes:
            self.move_in(home, OPENS, **fields)
        for _ in range(months):
            self.month()
        self.ledger.bill()

    def move_in(self, home, on, **fields):
        self.ledger.append([interconnected(home, str(on), "riverside", **{"capacity_kw": "5", **fields})])
        self.last_read[home] = on

    def month(self, **unusual):
        """A=(6300, 250) gives a home other kWh, and A=None no read."""
        homes = [home for home in self.last_read if unusual.get(home, ()) is not None]
        return self.ledger.append([self.next_read(home, *unusual.get(home, ())) for home in homes])

    def next_read(self, home, delivered=None, received=None, until=None, **fields):
        start = self.last_read[home]
        end = self.last_read[home] = until or add_months(start, 1)
        delivered = (580 + 9 * (end.month % 5)) * (end - start).days // 30 if delivered is None else delivered
        received = (240 + 7 * (end.month % 4)) * (end - start).days // 30 if received is None else received
        return read(start, end, delivered, received, account=home, **fields)

    def read(self, home, *kwh, **fields):
        return self.ledger.append([self.next_read(home, *kwh, **fields)])

    def record(self, kind, home="A", **fields):
        return self.ledger.append([{"type": kind, "id": kind, "account": home, **fields}])

    def doubts(self, *homes, **options):
        return [(doubt.account, doubt.check) for doubt in self.ledger.review(homes or None, **options)]
