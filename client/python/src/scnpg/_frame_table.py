"""A frame as a table for the server's reader: its text, and the options that read it exactly."""

from collections import Counter

import numpy as np

from scnpg._frames import Frame, heading
from scnpg._parts import Part, as_csv
from scnpg.v1 import file_pb2

# The first cell of each row of a frame. With it, a row of gaps does not pass for a blank line. As
# it is always the same, the server pairs the rows with those of other files by position.
_FILLER = "row"


def table_of(frame: Frame, transposed: bool) -> Part:
    """If the table is to be transposed, its first column must name the features."""
    rows = len(frame.columns[0])
    if frame.index is not None and (transposed or frame.is_file):
        first = frame.index
    elif not transposed:
        first = np.broadcast_to(np.array(_FILLER, object), rows)
    elif 0 in frame.categories:
        return as_csv(frame.names, [*frame.columns])
    else:
        first = np.arange(rows)
    return as_csv(["", *frame.names], [first, *frame.columns])


def reading_of(frame: Frame, given: file_pb2.DataFile, is_coded: bool) -> file_pb2.DataFile:
    """`is_coded` says that the training data's coding settles what each column is for."""
    reading = file_pb2.DataFile()
    reading.CopyFrom(given)
    reading.format = file_pb2.FORMAT_TABLE
    reading.dialect.CopyFrom(
        file_pb2.Dialect(
            delimiter=file_pb2.DELIMITER_COMMA,
            decimal=file_pb2.DECIMAL_POINT,
            encoding="utf-8",
            skip_lines=0,
            header=True,
            row_names=True,
            # A frame marks its own gaps, so the text "NA" is a value, such as Namibia's code.
            missing_words=list(given.dialect.missing_words) or [""],
        )
    )
    if not (is_coded or frame.is_file or reading.target or reading.targets):
        reading.no_target = True
    if given.transpose:
        return reading

    # The server would count the column of row names among the positions.
    if reading.target:
        reading.target = heading(frame.names, reading.target)
    for columns in (reading.targets, reading.drop, reading.categorical, reading.side_columns):
        columns[:] = [heading(frame.names, column) for column in columns]
    if not is_coded:
        # A name that is empty or repeated does not tell the server which column is meant.
        uses = Counter(name.strip() for name in ["", *frame.names])
        for place in frame.categories:
            name = frame.names[place]
            reading.categorical.append(name if uses[name.strip()] == 1 else str(place + 2))
    return reading
