"""Read a meter file, or each file of a zip, by the first layout that knows it."""

from contextlib import ExitStack
from dataclasses import replace
from typing import IO

import msgspec
import numpy as np

from ledger.errors import Problem, Refused
from nemledger.common.sources import Source, seekable
from nemledger.intake.grid.archives import is_archive, members
from nemledger.intake.grid.kinds import PDF, PICTURE, kind_of, size_limit
from nemledger.intake.meter.layouts import LAYOUTS
from nemledger.intake.meter.layouts.meter_file import MeterFile
from nemledger.intake.meter.notes import Notes, NotMeterData
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import Channel, refuse_if_too_many

MAX_FILE_BYTES = 512 * 2**20


def read_channels(source: Source, options: MeterOptions, notes: Notes) -> tuple[str, list[Channel]]:
    """The format's name, and the file's channels of electric energy."""
    with ExitStack() as stack:
        stream = seekable(source, stack, size_limit(MAX_FILE_BYTES, "Split it by meter or by year"))
        if is_archive(stream):
            return "zip", _of_archive(stream, options, notes)
        return _of_file(stream, options, notes)


def _of_file(stream: IO[bytes], options: MeterOptions, notes: Notes) -> tuple[str, list[Channel]]:
    stream.seek(0)
    if not stream.read(1):
        raise NotMeterData([Problem(message="the file is empty", cure="Download the usage again")])
    file = MeterFile(stream, options, notes)
    return next(layout for layout in LAYOUTS if layout.knows(file)).read(file)


def _of_archive(stream: IO[bytes], options: MeterOptions, notes: Notes) -> list[Channel]:
    channels: list[Channel] = []
    passed_over: list[Problem] = []
    for name, member in members(stream):
        own = Notes(offsets=notes.offsets)
        try:
            if kind_of(member) in (PDF, PICTURE):
                raise NotMeterData([Problem(message="it is a document or a picture", cure="Leave it out")])
            _, found = _of_file(member, options, own)
        except Refused as refused:
            problems = [msgspec.structs.replace(problem, file=name) for problem in refused.problems]
            if not isinstance(refused, NotMeterData):
                raise Refused(problems, refused.more) from None
            passed_over += problems
            continue
        notes.warnings += [f"{name}: {warning}" for warning in own.warnings]
        notes.doubts += [msgspec.structs.replace(doubt, file=name) for doubt in own.doubts]
        for channel in found:
            source = np.full(len(channel.readings), len(notes.files), np.int16)
            channels.append(replace(channel, readings=channel.readings.but(source=source)))
        notes.files.append(name)
        refuse_if_too_many(sum(len(channel.readings) for channel in channels))
    if not channels:
        nothing = Problem(message="the zip holds no electric meter data", cure="Download the electric usage")
        raise NotMeterData([nothing, *passed_over[:10]])
    notes.warnings += [f"{problem.file} was passed over: {problem.message}." for problem in passed_over]
    return channels
