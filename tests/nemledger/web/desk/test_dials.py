import pytest

from tests.nemledger.intake.tables.office import typed
from tests.nemledger.web.desk.office import text_of

TABLE = "account,end,del reading,rec reading\nD,2025-01-01,10000,0\nD,2025-02-01,10700,0\nD,2025-03-01,10800,0"


@pytest.fixture
def form(town, clerk):
    like = town.customer_generator("R-401").interconnection
    row = f"D,2025-01-01,{like.program},{like.rate},res,1,pv,Sample"
    town.import_accounts(typed(f"account,pto,program,rate,class,kw,technology,waiver\n{row}"))
    town.import_reads(typed(TABLE))
    return clerk.get("/correction", id=town.customer_generator("D").reads[0].id)


@pytest.mark.parametrize("change", [{"delivered_kwh": "400"}, {"readings.delivered": "10,400"}])
def test_a_corrected_reading_moves_both_reads(town, clerk, form, change):
    clerk.store(clerk.submit(form, reason="Read again", **change))

    reads = town.customer_generator("D").reads
    assert [(read.delivered_kwh, read.dials[0].current) for read in reads] == [(400, 10400), (400, 10800)]


def test_advice_names_the_forms_box_and_no_flag(clerk, form):
    said = text_of(clerk.submit(form, reason="Tested", delivered_kwh="900"))

    assert "the box “Drop the dials”" in said and "--" not in said
