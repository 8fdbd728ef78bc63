"""What the API and the desk call the command line's options and commands. Advice about any other option is dropped."""

from ledger.advice import Door

API = Door(
    {
        "--on": "the parameter on",
        "`--dated-by service`": "dated_by=service",
        "`nemledger accounts`": "GET /accounts",
        "`nemledger audit`": "GET /audit",
        "`nemledger bill`": "POST /billing-runs",
        "`nemledger bills ACCOUNT`": "GET /bills",
        "`nemledger history`": "GET /history",
        "`nemledger history ACCOUNT`": "GET /history",
        "`nemledger schema`": "/openapi.json",
    }
)
DESK = Door(
    {
        "--drop-dials": "the box “Drop the dials”",
        "--drop-intervals": "the box “Drop the intervals”",
        "`nemledger accounts`": "The list of accounts",
        "`nemledger bills ACCOUNT`": "The account's page",
        "`nemledger history`": "The account's timeline",
        "`nemledger history ACCOUNT`": "The account's timeline",
    }
)
