"""Save a table in a random mix of the ways in which people and programs save one."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile

import pandas as pd

_DATE_PATTERNS = ["%Y-%m-%d", "%Y%m%d", "%d%b%Y", "%Y-%m-%d 00:00:00", "%Y/%m/%d", "%b %d, %Y"]
_AMBIGUOUS_PATTERNS = ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y"]
_SWAP_MARKS = str.maketrans(".,", ",.")
_EPOCHS = {"sas": "1960-01-01", "excel": "1899-12-30"}


def save(frame, directory, random):
    """Write `frame` somehow. Returns its path, and the options that this form needs."""
    frame = frame.sample(frac=1, random_state=random.randrange(2**32)).reset_index(drop=True)
    frame = frame[random.sample(list(frame), frame.shape[1])]
    frame = frame.rename(columns=random.choice([str.upper, str.lower, str]))
    path = directory / random.choice(["a b", "[usa]_*", "it's {{ x }}", "données"])
    form = random.choice(["text"] * 5 + ["parquet", "xlsx", "stata"])
    if form == "parquet":
        (frame.astype(str) if random.random() < 0.5 else frame).to_parquet(path)
        return path, {}
    if form == "stata" and all(map(str.isidentifier, frame)):
        dates = dict.fromkeys(frame.select_dtypes("datetime"), "td")
        frame.to_stata(path, convert_dates=dates, write_index=False, version=118)
        return path, {}
    if form == "xlsx":
        with path.open("wb") as stream:
            frame.to_excel(stream, index=random.random() < 0.5, startrow=random.choice([0, 2]))
        return path, {}
    text, options = _as_text(frame, random)
    encoding = random.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    pack = random.choice([bytes, bytes, gzip.compress, bz2.compress, lzma.compress, zipped])
    path.write_bytes(pack(text.encode(encoding)))
    return path, options


def zipped(*members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(members):
            archive.writestr(f"../[inner] {number}.csv", content)
    return buffer.getvalue()


def _as_text(frame, random):
    delimiter, options = random.choice(",,;\t|"), {}
    date_form = random.choice([*_DATE_PATTERNS, *_AMBIGUOUS_PATTERNS, *_EPOCHS])
    if date_form in _EPOCHS:
        options["date_format"] = date_form
    comma = delimiter == ";" and random.random() < 0.7
    cells = pd.DataFrame({name: _cells(frame[name], date_form, comma, random) for name in frame})
    if random.random() < 0.3:
        cells["Société"] = "Müller, Inc."
    if random.random() < 0.3:
        cells.insert(0, "", cells.index.astype(str))
    rows = [list(cells), *cells.to_numpy().tolist()]
    if random.random() < 0.3:
        rows = [[f" {cell} " for cell in row] for row in rows]
    if random.random() < 0.3:
        rows.insert(random.randrange(1, len(rows)), random.choice([[], [""] * cells.shape[1]]))
    if random.random() < 0.3:
        rows = [["Export of 3 May 2021"], [], *rows]
    if random.random() < 0.3:
        rows += [[], ["Source: a vendor, 2021"]]
    text = io.StringIO()
    quoting = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    line_end = random.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(rows)
    return text.getvalue(), options


def _cells(column, date_form, comma, random):
    if column.dtype.kind == "M":
        if date_form in _EPOCHS:
            return (column - pd.Timestamp(_EPOCHS[date_form])).dt.days.astype(str)
        return column.dt.strftime(date_form)
    if column.dtype.kind == "i":
        column = column.map(random.choice(["{}", "{}.0"]).format)
    elif column.dtype.kind == "f":
        missing = random.choice(["", "NA", ".", "NaN", "#N/A", "NULL"])
        text = column.map(random.choice(["{}", "{:,}", "{:.12e}"]).format)
        return (text.str.translate(_SWAP_MARKS) if comma else text).mask(column.isna(), missing)
    else:
        return column
    return column.str.translate(_SWAP_MARKS) if comma else column
