"""A sample of each kind of table. Their figures are illustrative, and their accounts are those of `accounts`."""

import msgspec

from ledger.errors import NotFound, quoted, suggestion

_SAMPLES = {
    "accounts": """
        account,interconnected,program,rate,customer_class,capacity_kw,technology,surplus_option,terminated,\
customer_name,service_address,city,state,zip,mailing_address,mailing_city,mailing_state,mailing_zip
        00417,2024-01-01,stockton,Residential,residential,4.5,solar,bill_credit,,\
Jane Sample,12 Example St,Anytown,CA,90000,,,,
        00982,2024-01-15,stockton,Residential,small_commercial,30,solar,,,\
Sample Bakery,400 Example Ave,Anytown,CA,90000,PO Box 7,Anytown,CA,90000-0007
    """,
    "opening": """
        account,brought_forward,period_start,net_kwh,kwh,refundable,money,balance
        00417,2024-06-01,2024-01-01,-120,320,30.00,,12.50
    """,
    "reads": """
        account,start,end,delivered_kwh,received_kwh,demand_kw,quality
        00417,2024-06-01,2024-07-01,512,340.5,,actual
        00982,2024-01-15,2024-02-15,4200,1180,21.5,estimated
    """,
    "dials": """
        account,start,end,serial,register,previous,current,multiplier,digits
        00982,2024-02-15,2024-03-15,M-7731,delivered,99900,00150,40,5
        00982,2024-02-15,2024-03-15,M-7731,received,01200,01245,40,5
    """,
    "tou": """
        account,start,end,period,delivered_kwh,received_kwh,demand_kw
        00417,2024-07-01,2024-08-01,peak,140,35,4.2
        00417,2024-07-01,2024-08-01,off_peak,390,310,3.6
    """,
    "payments": """
        account,date,amount,reference
        00417,2024-07-18,25.00,CHK-1041
        00417,2024-07-18,25.00,CHK-1042
    """,
    "bills": """
        account,read_date,total,fixed,energy,rider
        00417,2024-07-01,37.52,10.00,25.73,1.79
    """,
}
TEMPLATE_KINDS = tuple(_SAMPLES)


class Template(msgspec.Struct, frozen=True):
    kind: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    @property
    def csv(self) -> str:
        return "".join(",".join(row) + "\n" for row in (self.columns, *self.rows))


def template(kind: str) -> Template:
    """`opening` goes in with `import_accounts`, and `dials` and `tou` with `import_reads`. `bills` is for `compare`."""
    if kind not in _SAMPLES:
        known = ", ".join(TEMPLATE_KINDS)
        raise NotFound(f"There is no template {quoted(kind)}. {suggestion(kind, _SAMPLES)}The kinds are {known}.")
    columns, *rows = (tuple(line.strip().split(",")) for line in _SAMPLES[kind].strip().splitlines())
    return Template(kind, columns, tuple(rows))
