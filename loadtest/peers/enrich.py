"""Adds the country and city to a file, as a Python user would. Usage: enrich.py DATABASE csv|log|jsonl FILE"""

import csv
import json
import sys
from typing import TextIO

import maxminddb


def place_of(reader: maxminddb.Reader, address: str) -> tuple[str, str]:
    record = reader.get(address) or {}
    country = record.get("country", {}).get("iso_code", record.get("country_code", ""))
    return country, record.get("city", {}).get("names", {}).get("en", "")


def enrich_csv(reader: maxminddb.Reader, file: TextIO) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    rows = csv.reader(file)
    header = next(rows)
    column = header.index("ip")
    writer.writerow([*header, "geo_country_code", "geo_city"])
    for row in rows:
        writer.writerow([*row, *place_of(reader, row[column])])


def enrich_log(reader: maxminddb.Reader, file: TextIO) -> None:
    for line in file:
        country, city = place_of(reader, line.partition(" ")[0])
        added = (f" geo_country_code={country}" if country else "") + (f' geo_city="{city}"' if city else "")
        sys.stdout.write(f"{line[:-1]}{added}\n")


def enrich_jsonl(reader: maxminddb.Reader, file: TextIO) -> None:
    for line in file:
        event = json.loads(line)
        country, city = place_of(reader, event["ip"])
        if country:
            event["geo"] = {"country_code": country, "city": city}
        sys.stdout.write(json.dumps(event, separators=(",", ":")) + "\n")


def main(database: str, kind: str, path: str) -> None:
    enrich = {"csv": enrich_csv, "log": enrich_log, "jsonl": enrich_jsonl}[kind]
    with maxminddb.open_database(database, maxminddb.MODE_MMAP_EXT) as reader, open(path, newline="") as file:
        enrich(reader, file)


main(*sys.argv[1:])
