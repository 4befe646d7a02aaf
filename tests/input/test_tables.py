import datetime
import math
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizer import InputError
from optimizer._input.reader import read_table
from optimizer._input.units import conversion
from tests.input.bracket import POINTS

XY = {"x": [1.5, -20.0], "y": [0.25, 1234.5]}


def read(folder, content, encoding="utf-8"):
    path = folder / "points.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return read_table(path, POINTS)


def as_lists(table):
    return {name: cells.tolist() for name, cells in table.columns.items()}


def workbook(path, *sheets, formats=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1.5,0.25\n-20,1234.5",
        "y,x\r0.25,1.5\r1234.5,-20\r",
        "x;y\r\n1,5;0,25\r\n-20;1234,5\r\n\x1a",
        "x;y\n1,5;0,25\n−20;1.234,5\n",
        "x;y\n1,5;0,25\n-20;1\xa0234,5\n",
        'x,y\n"1,5","0,25"\n-20,"1234,5"\n',
        'x,y\n1.5,.25\n-20,"1,234.5"\n',
        "x\ty\n1.5\t0.25\n\t\n-2e1\t1'234.5\n",
        "   x      y\n 1.5   0.25\n -20 1234.5\n",
        "x (mm) y [mm]\n1,5 0,25\n-20 1234,5\n",
        "# x y\n1.5 0.25\n# second pass\n-20 1234.5\n",
        "| x | y |\n|---|---|\n| 1.5 | 0.25 |\n| -20 | 1234.5 |\n",
        'Path of x, y\n2024\n\n "X" , "Y" ,,\n 1.5 , "0.25" ,,\n,,,\n-20,1234.5\n\n',
        "sep=;\nx, mm;y, mm\n1.5;0.25\n-20;1234.5\n",
        "x,y\nmm,(mm)\n1.5,0.25\n-20,1234.5\n",
        "x_cm,y / m\n0.15,0.00025\n-2,1.2345\n",
        "x,y\n1.5 mm,0.25mm\n-2 cm,1234.5\n",
        ",x,y,remark,angle\n0,1.5,0.25,first,\n1,-20,1234.5,,\n",
    ],
)
def test_each_way_of_saving_gives_the_same_numbers(tmp_path, text):
    assert as_lists(read(tmp_path, text)) == {name: pytest.approx(cells, rel=1e-15) for name, cells in XY.items()}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"])
def test_cyrillic_title_units_and_text(tmp_path, encoding):
    table = read(tmp_path, "Траектория лапки\r\nх, м;Y, мм;angle, град;tag\r\n0,5;2;30;шатун\r\n", encoding)
    assert as_lists(table) == {"x": [500], "y": [2], "angle": [30], "tag": ["шатун"]}


def test_western_code_page(tmp_path):
    table = read(tmp_path, "Maße\nx (µm);y;angle (°);tag\n500;2;30;Stößel\n", "cp1252")
    assert as_lists(table) == {"x": [0.5], "y": [2], "angle": [30], "tag": ["Stößel"]}


def test_decimal_comma_in_a_column_that_may_hold_expressions(tmp_path):
    assert read(tmp_path, "x;y;tag\n1;2;41,5\n1;2;max(a, b)\n1;2;007\n")["tag"].tolist() == ["41.5", "max(a, b)", "007"]


@pytest.mark.parametrize(
    ("unit", "wanted", "reading", "expected"),
    [  # NIST Special Publication 811, appendix B.8
        ("in", "mm", 2, 50.8),
        ("RAD", "°", math.pi, 180),
        ("rad/s", "rev/min", 0.1047198, 1),
        ("min⁻¹", "rev/min", 1450, 1450),
        ("m³/h", "L/min", 6, 100),
        ("lbf·ft", "N·m", 1, 1.355818),
        ("psi", "MPa", 1000, 6.894757),
        ("N/mm^2", "MPa", 3, 3),
        ("W/m²K", "W/(m²·K)", 3, 3),
        ("W m-1 K-1", "W/(m·K)", 3, 3),
        ("m2K/W", "m²·K/W", 0.13, 0.13),
        ("W/mK", "W/(m·K)", 3, 3),
        ("м/с", "m/min", 1, 60),
        ("°F", "°C", 212, 100),
        ("K", "°C", 293.15, 20),
        ("%", "", 5, 0.05),
        ("mm/m", "%", 5, 0.5),
    ],
)
def test_units_convert(unit, wanted, reading, expected):
    assert conversion(unit, wanted)(reading) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("unit", "wanted"), [("kg", "N"), ("Hz", "rev/min"), ("1/s", "rev/min"), ("°C", "K"), ("mm", ""), ("grad", "°")]
)
def test_other_units_are_refused(unit, wanted):
    with pytest.raises(InputError):
        conversion(unit, wanted)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('x,y\n"1,234",5\n', "row 2, column x: '1,234' is ambiguous.*Write 1.234 or 1234"),
        ("x\ty\n1,234\t5.5\n", "row 2, column x: '1,234' is ambiguous"),
        ("x;y\n1.234;5,5\n", "row 2, column x: '1.234' is ambiguous"),
        ("x,y\n1,5,2,5\n", "row 2: it has 4 cells.*decimal comma"),
        ("x,y,\n1,5,2\n", "column number 3: it holds values but has no name"),
        ("Title\n\nx,y\n1,2\n\n3,abc\n", "row 6, column y: 'abc' is not a number"),
        ('x,y,tag\n1,2,"two\nlines"\n1,2 3,\n', "row 4, column y"),
        ("x,y\n1,2\n3\n", "row 3, column y: the cell has no value"),
        ("x,y\n1,nan\n", "row 2, column y: 'nan' is not a number"),
        ("x,y\n1,1_0\n", "'1_0' is not a number"),
        ("x,y\n1,1e999\n", "row 2, column y.*finite"),
        ("x,y\n1,2\n#N/A,3\n", "row 3, column x"),
        ("x,y,load (kN)\n1,2,-3\n", "row 2, column load: -3000 N is outside the limits: it must be above 0"),
        ("x (kg),y\n1,2\n", "column x: kg cannot be converted to mm"),
        ("x (cubits),y\n1,2\n", "column x: the unit 'cubits' is not known"),
        ("x,y\n1,2 s\n", "row 2, column y: s cannot be converted"),
        ("Points, in inches\nx,y\n1,2\n", "column x: a title or a comment speaks of inches"),
        ("Path, cm\nx,y\n1,2\n", "speaks of cm"),
        ("m,m\nx,y\n1,2\n", "speaks of m"),
        ("x y angle\n# mm mm rad\n1 2 3\n", "column angle: .*speaks of rad"),
        ("x,y,angel\n1,2,3\n", "column 'angel'.*Did you mean angle"),
        ("x,y,crank angle of the rig\n1,2,3\n", "Did you mean angle"),
        ("x,y,X\n1,2,3\n", "column x: two columns"),
        ("x,z\n1,2\n", "there is no column y"),
        ("1,2\n3,4\n", "no row names a column.*x, y"),
        ("1,2\nx,y\n3,4\n", "row 1: these numbers stand above the header"),
        ("x y tag\n1 2\n", "row 2: it has 2 cells"),
        ('x,y,note\n1,2,"open\n3,4,\n', "row 2: a quotation mark"),
        ("x,y\n", "no rows"),
        ("\n \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (b"PK\x03\x04 cut off", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as xlsx"),
    ],
)
def test_refusals_name_file_place_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"points.csv: .*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("others", "delimiter", "with_comma", "with_point"),
    [
        (["1,234.5"], "\t", 1234, 1.234),
        (["1.234,5"], "\t", 1.234, 1234),
        (["1,5"], "\t", 1.234, None),
        (["0,125"], "\t", 1.234, None),
        (["1.5"], ";", None, 1.234),
        (["1,5", "1.5"], ";", None, None),
        (["9,999"], ";", 1.234, None),
        (["9,999"], "\t", None, 1.234),
    ],
)
def test_the_rest_of_the_table_settles_a_doubtful_mark(tmp_path, others, delimiter, with_comma, with_point):
    for cell, expected in (("1,234", with_comma), ("1.234", with_point)):
        text = "x;y\n" + "".join(f"{x};0\n" for x in [cell, *others])
        try:
            assert read(tmp_path, text.replace(";", delimiter))["x"][0] == expected
        except InputError as error:
            assert "is ambiguous" in error.cause
            assert expected is None or error.key != "row 2, column x"


def test_what_is_passed_over_or_assumed_is_told(tmp_path, capsys):
    read(tmp_path, "Rig 4\nx;y;remark\n1,234;2;ok\n# 3;4;bad\n")
    told = capsys.readouterr().err
    assert all(part in told for part in ("'Rig 4'", "'remark'", "row 4", "1,234 are read as decimals"))


def test_workbook_with_title_offset_text_numbers_and_a_second_sheet(tmp_path):
    rows = [["Rig 4"], [], [None, "X (cm)", "y"], [None, 0.15, "0,25"], [], [None, -2, 1234.5]]
    table = read_table(workbook(tmp_path / "a.xlsx", ("Old", [["x", "y"], [9, 9]]), ("Points", rows)), POINTS)
    assert as_lists(table) == XY
    assert list(table.row_numbers) == [4, 6]


def test_workbook_that_declares_too_few_rows_is_read_whole(tmp_path):
    honest = workbook(tmp_path / "a.xlsx", ("a", [["x", "y"], *zip(*XY.values(), strict=True)]))
    with zipfile.ZipFile(honest) as source, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as target:
        assert b'"A1:B3"' in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'"A1:B3"', b'"A1:B2"'))
    assert as_lists(read_table(tmp_path / "b.xlsx", POINTS)) == XY


@pytest.mark.parametrize(
    ("cell", "formats", "message"),
    [
        (datetime.date(2024, 5, 1), {}, "is a date"),
        ("=A2*2", {}, "formula"),
        (True, {}, "True is not a number"),
        (0.05, {"C2": "0%"}, "% cannot be converted to N"),
        (-2, {"C2": '0.0 "kN"'}, "-2000 N is outside"),
    ],
)
def test_workbook_cells_that_are_no_plain_number(tmp_path, cell, formats, message):
    path = workbook(tmp_path / "a.xlsx", ("a", [["x", "y", "load"], [1, 2, cell]]), formats=formats)
    with pytest.raises(InputError, match=f"row 2, column load: .*{message}"):
        read_table(path, POINTS)


@pytest.mark.parametrize(
    "data",
    [
        [{"x": 1.5, "y": 0.25}, {"y": 1234.5, "x": -20}],
        {"x": (1.5, np.int8(-20)), "Y (mm)": np.array(XY["y"], np.float32)},
        pd.DataFrame(XY, index=[7, 3]),
        pd.DataFrame(XY).astype("Float64"),
        pd.DataFrame(XY).astype(str),
        pd.DataFrame(XY).to_records(index=False),
    ],
)
def test_tables_in_memory(data):
    assert as_lists(read_table(data, POINTS)) == XY


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([{"x": 1, "y": 2}, {"x": 1}], "row 2, column y: the cell has no value"),
        ([[1, 2]], "row 1: .* does not name its columns"),
        ({"x": [1, 2], "y": [1]}, "column y: it has 1 rows, but x has 2"),
        ({"x": 1, "y": 2}, "column x: 1 is not a list"),
        ({"x": [1], "y": [10**400]}, "finite"),
        ({"x": [1], "y": [1j]}, "not a number"),
        (pd.DataFrame({"x": [1, None], "y": [1, 2]}, dtype="Int64"), "row 2, column x"),
        ({"x": [1], "y": np.array([5], "m8[ns]")}, "not a number"),
        ([], "no rows"),
        (5, "not a table"),
    ],
)
def test_bad_tables_in_memory(data, message):
    with pytest.raises(InputError, match=message):
        read_table(data, POINTS)


@given(
    rows=st.lists(st.tuples(*[st.floats(-1e15, 1e15)] * 2), min_size=1, max_size=8),
    style=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("   ", "."), (" ", ",")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    header=st.sampled_from([("x", "y"), ("X", "Y"), ("x (mm)", "y [мм]"), ('"x"', '"y"')]),
    title=st.sampled_from(["", "Замер 3", "x and y, as measured"]),
)
def test_any_saved_table_reads_back_exactly(tmp_path_factory, rows, style, encoding, line_end, header, title):
    delimiter, mark = style
    rows = [*rows, (0.5, 0.5)]  # settles what the mark means
    lines = [title, delimiter.join(header), *(delimiter.join(repr(v).replace(".", mark) for v in row) for row in rows)]
    table = read(tmp_path_factory.mktemp("table"), line_end.join(lines), encoding)
    assert list(zip(table["x"], table["y"], strict=True)) == rows


@given(
    st.lists(st.sampled_from([*'xy12,,;;.\n\n\t "-e#(', "x,y\n", "1,2\n", "mm", "é", "angle"]), max_size=30),
    st.binary(max_size=4),
)
def test_any_file_is_read_or_refused(tmp_path_factory, pieces, tail):
    try:
        table = read(tmp_path_factory.mktemp("table"), "".join(pieces).encode() + tail)
    except InputError as error:
        assert error.file.endswith("points.csv")
    else:
        assert np.isfinite([table["x"], table["y"]]).all()


@given(st.lists(st.text("0123456789.,-e ", min_size=1, max_size=7).filter(str.strip), min_size=1, max_size=4))
def test_whole_columns_read_as_their_cells_do(cells):
    """A unit in one cell sends the column down the slow path, which must agree with the fast one."""

    def outcome(last):
        try:
            return read_table({"x": [*cells, last], "y": [0] * (len(cells) + 1)}, POINTS)["x"].tolist()
        except InputError as error:
            return str(error)

    assert outcome("7") == outcome("7 mm")
