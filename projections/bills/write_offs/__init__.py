"""A program's limit on back-billing: old undercharges are revised, then written off."""

from projections.bills.write_offs.netted import has_limit, needs_whole_account, write_offs

__all__ = ["has_limit", "needs_whole_account", "write_offs"]
