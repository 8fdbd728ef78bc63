"""The demo town's next reads, as a meter reader would hand them in, for a newcomer to try the month with."""

from ledger.ports import Reader
from nemledger.demo.town import MISREAD_ACCOUNT

# U-301's 590 kWh gained a nought, and L-502's 510 has a letter in it. Without a period, a read is of the whole day.
_READS = """\
Account,From,Read date,Period,Delivered kWh,Received kWh
B-101,2025-12-10,2026-01-10,,265,140
L-501,2025-12-10,2026-01-10,,430,228
L-502,2025-12-10,2026-01-10,,5I0,205
R-401,2025-12-10,2026-01-10,,612,190
R-402,2025-12-10,2026-01-10,,348,260
R-403,2025-12-10,2026-01-10,peak,148,0
R-403,2025-12-10,2026-01-10,off-peak,318,126
S-201,2025-12-10,2026-01-10,,384,270
U-301,2025-12-10,2026-01-10,,5900,165
"""


def is_demo(ledger: Reader) -> bool:
    return bool(ledger.records_with_ids([f"demo-{MISREAD_ACCOUNT}-on"]))


def next_months_reads() -> str:
    return _READS
