"""A Shapefile's text, whatever its .cpg file says."""

import zipfile

import pytest
import shapely

from epiroute.network.prepare import load_network
from tests.scenario.folders import codes, write_layer
from tests.scenario.tables.test_layers import POINTS

POLISH = ["Łukasz Woźniak", "Gospodarstwo Błędów", "Świętokrzyska Spółdzielnia"]
FRENCH = ["Hêtre", "Ferme du Château", "Müller"]
RUSSIAN = ["Ферма Заря", "Колхоз Рассвет", "Молочное хозяйство"]


def write_shapefile(folder, names, encoding, cpg, shapes=POINTS, header="name", language=0):
    """Write it in ASCII and put the bytes in afterwards, so that no library has a say in them."""
    texts = [text.encode(encoding) for text in (header, *names)]
    marks = [chr(ord("v") + place) * len(text) for place, text in enumerate(texts)]
    write_layer(folder.path / "a.shp", shapes, {"id": ["A", "B", "C"], marks[0]: marks[1:]})
    content = bytearray((folder.path / "a.dbf").read_bytes())
    for mark, text in zip(marks, texts, strict=True):
        content = content.replace(mark.encode(), text)
    content[29] = language
    folder.write("a.dbf", content)
    (folder.path / "a.cpg").unlink()
    if cpg is not None:
        folder.write("a.cpg", cpg)
    with zipfile.ZipFile(folder.path / "a.zip", "w") as archive:
        for path in folder.path.glob("a.[sdpc]*"):
            archive.write(path, path.name.upper())


def read(folder, file="a.shp", settings=""):
    scenario = folder.load(f'[farms]\nfile = "{file}"\n{settings}')
    return [farm.name for farm in scenario.farms], "guessed-encoding" in codes(scenario)


@pytest.mark.parametrize("file", ["a.shp", "a.zip"])
@pytest.mark.parametrize("cpg", ["ANSI 1250", "System", "1252", "UTF-8", "", None])
def test_the_setting_wins_and_a_guess_warns(folder, file, cpg):
    write_shapefile(folder, POLISH, "cp1250", cpg, language=0x57)
    assert read(folder, file, 'encoding = "cp1250"') == (POLISH, False)
    assert read(folder, file) == (POLISH, cpg != "ANSI 1250")


@pytest.mark.parametrize(
    ("names", "encoding", "cpg", "language"),
    [
        (POLISH, "cp852", "OEM 852", 0),
        (POLISH, "iso8859-2", "88592", 0),
        (POLISH, "cp1250", "\ufeffwindows-1250\r\n", 0),
        (POLISH, "cp1250", None, 0xC8),
        (POLISH, "utf-8", "65001", 0),
        (POLISH, "utf-8", "System", 0),
        (RUSSIAN, "cp1251", "1251", 0),
        (RUSSIAN, "koi8-r", "KOI8-R", 0),
        (FRENCH, "cp1252", "1252", 0),
    ],
)
def test_what_the_files_state_truly_needs_no_setting(folder, names, encoding, cpg, language):
    write_shapefile(folder, names, encoding, cpg, language=language)
    assert read(folder) == (names, False)


def test_a_setting_left_from_an_older_export_does_not_spoil_utf8(folder):
    write_shapefile(folder, POLISH, "utf-8", "UTF-8")
    assert read(folder, settings='encoding = "cp1250"') == (POLISH, False)


def test_headers_are_decoded_too(folder):
    write_shapefile(folder, POLISH, "mac_latin2", "1252", header="Właśc")
    assert read(folder, settings='encoding = "mac_latin2"\ncolumns = { name = "Właśc" }') == (POLISH, False)


@pytest.mark.parametrize("setting", ['encoding = "cp1250"', ""])
def test_the_names_of_roads(folder, setting):
    lines = shapely.linestrings([[(-0.7, 52.6 + n / 30), (-0.7, 52.6 + (n + 1) / 30)] for n in range(3)])
    write_shapefile(folder, POLISH, "cp1250", "System", shapes=lines)
    network = load_network(folder.load(f'[roads]\nfile = "a.zip"\n{setting}').roads)
    assert {name for name, _ in network.labels} >= set(POLISH)
    assert ("guessed-encoding" in codes(network)) == (not setting)
