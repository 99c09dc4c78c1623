"""Every format that a record may be in."""

from collections.abc import Callable, Iterator

from onboard.conditioning.batch import Batch
from onboard.errors import InputError
from onboard.records.arrays.reader import read_arrays
from onboard.records.hf.seasonde import refuse_seasonde
from onboard.records.logs.reader import read_sensor_log
from onboard.records.source import NoSamplesError, Source
from onboard.records.tables.datawell import read_datawell
from onboard.records.tables.reader import read_table
from onboard.records.tables.spotter import not_displacements, read_spotter

# Gives a file's samples, or None if the file is in another format. It raises `InputError` for one that it cannot use.
RecordFormat = Callable[[Source], Iterator[Batch] | None]

# They are asked in this order. A plain table comes last, because it takes whatever is left.
FORMATS: tuple[RecordFormat, ...] = (
    read_arrays,
    refuse_seasonde,
    read_spotter,
    read_sensor_log,
    read_datawell,
    read_table,
)


def read_file(source: Source) -> Iterator[Batch]:
    """The file's samples, by the first format that takes it. Every message names the file."""
    try:
        yield from next(batches for read in FORMATS if (batches := read(source)) is not None)
    except InputError as error:
        fault = error if isinstance(error, NoSamplesError) else not_displacements(source.path) or error
        raise type(fault)(f"{source.path}: {str(fault).removeprefix(f'{source.path}: ')}") from None
