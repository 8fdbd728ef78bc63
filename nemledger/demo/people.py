"""The demo town's utility and customers. Every name and address is made up."""

from ledger.directory import Address, DirectoryEntry, Utility


def _in_town(street: str) -> Address:
    return Address(street, "Anytown", "CA", "90000")


UTILITY = Utility("Anytown Electric (a demo)", _in_town("PO Box 100"), "555-0100", 21, "America/Los_Angeles")
CUSTOMERS = (
    DirectoryEntry("B-101", "Ada Sample", _in_town("14 Almond Way")),
    DirectoryEntry("S-201", "Ben Example", _in_town("220 Barley Road")),
    DirectoryEntry("S-202", "Cora Specimen", _in_town("9 Cedar Court"), _in_town("PO Box 72")),
    DirectoryEntry("U-301", "Dev Sample", _in_town("51 Damson Lane")),
    DirectoryEntry("R-401", "Elena Placeholder", _in_town("1808 Elder Avenue")),
    DirectoryEntry("R-402", "Femi Example", _in_town("77 Fennel Street")),
    DirectoryEntry("R-403", "Grace Standin", _in_town("305 Ginkgo Drive")),
    DirectoryEntry("L-501", "Hugo Specimen", _in_town("62 Hazel Row")),
    DirectoryEntry("L-502", "Iris Placeholder", _in_town("410 Ivy Terrace")),
    DirectoryEntry("W-601", "Jonas Standin", _in_town("23 Juniper Loop")),
)
