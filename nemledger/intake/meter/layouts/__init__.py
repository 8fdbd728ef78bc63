"""The ways that meter data is laid out. Each is a module with `knows` and `read`, and a place in `LAYOUTS`."""

from nemledger.intake.meter.layouts.cmep import channels as cmep
from nemledger.intake.meter.layouts.day_rows import channels as day_rows
from nemledger.intake.meter.layouts.green_button import channels as green_button
from nemledger.intake.meter.layouts.interval_rows import channels as interval_rows
from nemledger.intake.meter.layouts.meter_file import MeterLayout

# The first that knows a file reads it. The last takes any, and says what it lacks.
LAYOUTS: tuple[MeterLayout, ...] = (green_button, cmep, day_rows, interval_rows)
