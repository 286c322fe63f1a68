"""Random files: those that are well formed read back exactly, and the rest fail cleanly."""

import csv
import io
import json
import random

import pytest
from facloc import InputError, read_distances, read_points
from facloc._tables.columns import read_columns
from file_samples import collection, feature, workbook, write

ROUNDS = 600
HEADERS = [("lon", "lat"), ("Longitude", "LATITUDE"), ("lng", "Lat"), ("X", "Y"), ("x_m", "y_m")]
NOTES = ["", "plain", "a, b", "a; b", 'say "hi"', "two\nlines", "Zoë 東京", "x", "# 4", "a\tb"]
SAMPLES = [
    'Title\nid,name,lat,lon,cost\n01,"a, b",1.5,2.5,"1,200"\n02,c,3,4,5\nTotal,,4,6,1\n',
    "id;x;y\na;1,5;2\nb;1.200;4\n",
    "1 21.5 23\n2 24.5 20\n",
    "client,site,distance\nc,A,1\nc,B,inf\nd,A,2\n",
    ",A,B\nc,1,\nd,2,3\n",
    collection(feature([1, 2], properties={"name": "a"}, id=1), crs="EPSG:4326"),
]
PIECES = [bytes([byte]) for byte in b"\"',;\t \n\r\0#-.0e[]{}\xe9\xff"]
PIECES += [b"1e999", b"9" * 400, b"sep=", b"\xff\xfe", b"id", b"\\ud800", b"null", b"PK\3\4"]
JSON_VALUES = [None, True, 10**400, float("nan"), float("inf"), "", "\ud800", [], [[]], {}, [1, 2]]


def dressed(rows, rng):
    """The rows as one of the many programs that write tables might."""
    delimiter = rng.choice(",;\t|")
    mark = rng.choice(".,")
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=delimiter,
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    padding = [""] * (len(rows[0]) - 1)
    writer.writerows(rng.choice([[], [["Survey of 2024"]], [["Survey", *padding], []]]))
    for row in rows:
        writer.writerow(f"{v:.4f}".replace(".", mark) if type(v) is float else v for v in row)
        writer.writerows(rng.choice([[], [], [[]], [["", *padding]]]))
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]))


def test_points_read_back_exactly(tmp_path):
    for seed in range(400):
        rng = random.Random(seed)
        ids = [f"{number:05}" for number in rng.sample(range(2000), rng.randint(1, 8))]
        xs, ys, costs = ([round(rng.uniform(-90, 90), 4) for _ in ids] for _ in range(3))
        notes = rng.choices(NOTES, k=len(ids))
        x, y = rng.choice(HEADERS)
        columns = [["id", *ids], [x, *xs], [y, *ys], ["cost", *costs], ["note", *notes]]
        rng.shuffle(columns)
        points = read_points(write(tmp_path, dressed(list(zip(*columns, strict=True)), rng)))
        assert points.ids.tolist() == ids, seed
        assert points.coordinates.T.tolist() == [xs, ys], seed
        assert (points["cost"].tolist(), points["note"].tolist()) == (costs, notes), seed
        assert points.geographic == (x[0] in "lL"), seed


def test_long_and_wide_tables_read_back_exactly(tmp_path):
    for seed in range(200):
        rng = random.Random(seed)
        clients = [f"0{at}" for at in range(rng.randint(1, 5))]
        sites = [rng.choice(["S", ""]) + str(at) for at in range(rng.randint(1, 5))]
        matrix = [[round(rng.uniform(0, 2000), 4) for _ in sites] for _ in clients]
        wide = [["client", *sites], *([c, *row] for c, row in zip(clients, matrix, strict=True))]
        long = [["site", "distance", "client"]]
        long += [[s, row[at], row[0]] for row in wide[1:] for at, s in enumerate(sites, 1)]
        for rows in (wide, long):
            distances = read_distances(write(tmp_path, dressed(rows, rng)))
            assert distances.client_ids.tolist() == clients, seed
            assert distances.site_ids.tolist() == sites, seed
            assert distances.to_matrix().tolist() == matrix, seed


def damaged(data, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data = data[:at] + rng.choice([b"", *PIECES]) + data[at + rng.choice([0, 0, 1, 5, 40]) :]
    return data


def with_a_wrong_value(document, rng):
    if not (isinstance(document, dict | list) and document) or rng.random() < 0.15:
        return rng.choice(JSON_VALUES)
    key = rng.choice(list(document) if isinstance(document, dict) else range(len(document)))
    document[key] = with_a_wrong_value(document[key], rng)
    return document


@pytest.mark.filterwarnings("ignore::UnicodeWarning")
@pytest.mark.parametrize("reader", [read_points, read_distances, read_columns])
def test_only_input_errors_escape(tmp_path, reader):
    rng = random.Random(0)
    book = workbook(tmp_path, a=[["id", "x", "y"], ["a", 1, 2]]).read_bytes()
    files = [damaged(rng.choice(SAMPLES).encode(), rng) for _ in range(ROUNDS)]
    files += [damaged(book, rng) for _ in range(ROUNDS // 20)]
    files += [
        json.dumps(with_a_wrong_value(json.loads(SAMPLES[-1]), rng)) for _ in range(ROUNDS // 3)
    ]
    messages = []
    for content in files:
        try:
            reader(write(tmp_path, content))
        except InputError as error:
            messages.append(str(error))
    assert 0 < len(messages) < len(files)
    assert [message for message in messages if "table.csv" not in message] == []
