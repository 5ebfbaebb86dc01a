"""Reads the files back with libraries that did not write them."""

import csv

import openpyxl
import polyline
from pypdf import PdfReader


def stored_trips(stored):
    return [(schedule, trip) for schedule in stored["schedules"] for trip in schedule["trips"]]


def stored_events(trip, kind):
    return [event for leg in trip["legs"] for event in leg["events"] if event["kind"] == kind]


def stored_line(leg):
    return polyline.decode(leg["geometry"], 6, geojson=True)


def pdf_sheets(path):
    """Return the text of each sheet, on one line, by its bookmark."""
    reader = PdfReader(path, strict=True)
    starts = [reader.get_destination_page_number(mark) for mark in reader.outline]
    ends = [*starts[1:], len(reader.pages)]
    return {
        mark.title: " ".join(" ".join(page.extract_text() for page in reader.pages[start:end]).split())
        for mark, start, end in zip(reader.outline, starts, ends, strict=True)
    }


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def xlsx_rows(path, tab):
    header, *rows = openpyxl.load_workbook(path)[tab].values
    return [dict(zip(header, row, strict=True)) for row in rows]
