"""Fuzzes each reader of files, from a few generated seeds and whatever earlier runs have found."""

import argparse
import gzip
import io
import json
import os
import struct
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

MATRIX = np.array([[1, 0, 2.5], [0, -3, 4], [5, 6, 0]])
TABLE = 'Title\n\n"",age,"a ""b""",y\n1,"1,234.5",x,yes\n2,NA,"y\nz",no\n3,4e-1,x,Yes\n'
BANNER = "%%MatrixMarket matrix"
# The parts that reader_fuzzer.cc zips.
WORKBOOK = [
    '<workbook><workbookPr date1904="1"/><sheet name="A" r:id="a" state="visible"/></workbook>',
    '<r><Relationship Id="a" Type="/worksheet" Target="sheet.xml"/>'
    '<Relationship Type="/sharedStrings" Target="/xl/strings.xml"/>'
    '<Relationship Type="/styles" Target="styles.xml"/></r>',
    "<sst><si><t>age</t></si><si><r><t>y_x000A_</t></r><rPh><t>z</t></rPh></si></sst>",
    '<s><numFmt numFmtId="164" formatCode="[$-407]d.m"/><cellXfs><xf numFmtId="0"/>'
    '<xf numFmtId="164"/></cellXfs></s>',
    '<w><row r="2"><c r="B2" t="s"><v>0</v></c><c t="inlineStr"><is><t>on</t></is></c>'
    '<c t="s"><v>1</v></c></row><row><c r="B3"><v>1.5</v></c><c s="1"><v>45000.5</v></c>'
    '<c t="b"><v>1</v></c></row><row r="5"><c r="B5"><f>B3</f><v>2</v></c>'
    '<c t="e"><v>#N/A</v></c><c t="b"><v>0</v></c></row></w>',
]
MODEL = {
    "format": "scnpg-model",
    "version": 1,
    "loss": "logistic",
    "classes": {"positive": ["1"], "negative": ["0"]},
    "feature_count": 3,
    "intercept": 0.5,
    "coefficients": [{"index": 0, "name": "a", "value": 2, "mean": 1}],
    "solutions": [{"message": "]"}],
    "origin": {
        "reading": {"missing": 3, "transpose": True, "dialect": {"skip_lines": 1, "decimal": 2}},
        "offset_column": {"name": "c", "position": 3},
    },
}
CODING = {
    "header": True,
    "column_count": 3,
    "other_positions": [3],
    "columns": [
        {"name": "a", "position": 1, "mean": 1},
        {"name": "b", "position": 2, "level_count": 2, "levels": ["x", "1"]},
    ],
}


def saved(save: Callable[..., Any], *arrays: object, **named: object) -> bytes:
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


SEEDS = {
    "FORMAT_TABLE": [
        TABLE.encode(),
        TABLE.encode("utf-16"),
        gzip.compress(TABLE.encode()),
        "sep=;\nö;b;c\r\n1,5;12%;1.234\r\n(2,5);1 000 €;31.1.2024\r\n".encode("cp1252"),
        b"# a b c\n 1  2 3\n 4 ? 6\n",
        b'g\t2021\t2020\na\t5.7 p\t1\n"b\t2\t3\nc"\t1\t1*\nTotal\t8.7\t5\n\nSource: x\n',
    ],
    "FORMAT_LIBSVM": [b"+1 qid:3 1:0.5 7:-2e3 # c\n-1\n1\t3:1 2:4\n", b"0:1 2:3\r\n"],
    "FORMAT_MATRIX_MARKET": [
        f"{BANNER} coordinate real symmetric\n% c\n3 3 2\n1 1 2.5\n3 2 -1\n".encode(),
        f"{BANNER} array integer skew-symmetric\n3 3\n1\n2\n3\n".encode(),
        b"%%MatrixMarket vector coordinate pattern general\n3 2\n1\n3\n",
    ],
    "FORMAT_NPY": [saved(np.save, MATRIX.T.astype(kind)) for kind in ("<f8", ">f2", "i1", "?")],
    "FORMAT_NPZ": [
        saved(np.savez, X=MATRIX, y=MATRIX[0]),
        *(
            saved(sparse.save_npz, sparse.coo_matrix(MATRIX).asformat(kind), compressed=False)
            for kind in ("csr", "csc", "coo")
        ),
    ],
    "FORMAT_IDX": [
        struct.pack(">HBBII", 0, code, 2, 3, 3) + MATRIX.astype(kind).tobytes()
        for code, kind in ((0x09, "i1"), (0x0B, ">i2"), (0x0E, ">f8"))
    ],
    "FORMAT_XLSX": ["\0".join(WORKBOOK).encode()],
    "transposed": [
        TABLE.encode(),
        b'id\tname\tS1\tS2\tS3\ng1\t"a\tb"\t1.5\t2\tNA\ng2\tc\t3\t4\t5\ny\td\t0\t1\t1\n',
        b"1 2 3\n4 5 6\n",
    ],
    "model": [json.dumps(model).encode() for model in (MODEL, MODEL | {"coding": CODING})],
    "values": [
        b"1, 2\ninf\n",
        b",y\n0,1.5\n1,2\n",
        b"id,y\nt,up\nr,\ns,down\n",
        saved(np.save, MATRIX[0]),
    ],
}


def fuzz(reader: str, build: Path, seconds: int) -> bool:
    corpus = build / "corpus" / reader
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[reader]):
        for options in (0, 1, 7):
            (corpus / f"seed-{number}-{options}").write_bytes(seed + bytes([options]))
    flags = [f"-max_total_time={seconds}", "-timeout=10", f"-artifact_prefix={build}/{reader}-"]
    done = subprocess.run(
        [build / "bin" / "reader_fuzzer", *flags, corpus],
        env=os.environ | {"SCNPG_FUZZ_READER": reader},
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    lines = done.stderr.splitlines()
    print(f"{reader}:", "\n".join(lines[-80:] if done.returncode else lines[-1:]), flush=True)
    return done.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("readers", nargs="*", default=list(SEEDS))
    parser.add_argument("--seconds", type=int, required=True, help="for each reader")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        each = partial(fuzz, build=arguments.build, seconds=arguments.seconds)
        return 0 if all(list(pool.map(each, arguments.readers))) else 1


if __name__ == "__main__":
    sys.exit(main())
