"""A live register: read anew, never written, and its password never shown."""

import sqlite3
import traceback
from contextlib import closing

import pytest
import shapely

from epiroute.errors import InputError
from tests.postgres import execute
from tests.scenario.folders import MEANT, ROWS, meaning, write_layer

SELECT = "select * from farms"


def source(url, query=SELECT):
    return f'[farms]\nurl = "{url}"\nquery = """{query}"""'


@pytest.fixture
def register(postgres_url):
    execute(
        postgres_url,
        "create table farms (id text, name text, lon numeric, lat float, species text[], status text, "
        "vet text)",
    )
    for id, name, lon, lat, species, status, vet in ROWS:
        row = (
            f"'{id}', '{name}', {lon}, {lat}, string_to_array('{species}', ';'), nullif('{status}', ''), "
            f"'{vet}'"
        )
        execute(postgres_url, f"insert into farms values ({row})")
    return postgres_url


@pytest.fixture
def sqlite_file(folder):
    with closing(sqlite3.connect(folder.path / "a #1.db")) as database, database:
        database.execute("create table farms (id text, name, lon real, lat real, species, status, vet)")
        database.executemany("insert into farms values (?, ?, ?, ?, ?, ?, ?)", ROWS)
    return folder.path / "a #1.db"


def test_postgres_is_read_anew_each_time(folder, register, monkeypatch):
    monkeypatch.setenv("REGISTER", register)
    toml = source("${REGISTER}", f"{SELECT} where name like '%' order by lat;")
    assert meaning(folder.load(toml)) == MEANT
    execute(register, "update farms set status = 'infected'")
    assert len(folder.load(toml).zones.centres) == 3


@pytest.mark.parametrize(
    "shape", ["st_transform(place, 27700)", "place::geography", "st_asewkb(place)", "st_astext(place)"]
)
def test_postgis_geometry(folder, postgres, shape):
    url = postgres.new_database(postgis=True)
    execute(
        url,
        "create table farms as select '007' as id, st_setsrid(st_makepoint(-0.616535, 52.617855), "
        "4326) as place",
    )
    farm = folder.load(source(url, f"select id, {shape} as geom from farms")).farms[0]
    assert (farm.id, farm.position) == ("007", pytest.approx(MEANT[0][2], abs=1e-6))


@pytest.mark.parametrize(
    "query",
    [
        "delete from farms returning *",
        f"{SELECT}; commit; delete from farms",
        "with gone as (delete from farms returning *) select * from gone",
        "select *, purge() from farms",
    ],
)
def test_postgres_is_never_written(folder, register, query):
    execute(register, "create function purge() returns int as 'delete from farms; select 1' language sql")
    assert "must be one `select`" in folder.refusal(source(register, query))
    assert execute(register, "select count(*) from farms") == [(3,)]


def test_a_password_with_any_signs_works(folder, postgres, register, monkeypatch):
    monkeypatch.setenv("SECRET", "p@ss/w%41rd#?")
    execute(register, "create role reader login password 'p@ss/w%41rd#?'; grant select on farms to reader")
    url = register.replace(f"{postgres.user}:{postgres.password}", "reader:${SECRET}")
    assert len(folder.load(source(url)).farms) == 3


@pytest.mark.parametrize(
    "toml",
    [
        source("postgresql://epiroute:hunter2@{place}"),
        source("postgresql://epiroute:a@hunter2/b@{place}"),
        source("postgresql://{place}?user=epiroute&password=a@hunter2"),
        source("postgresql://epiroute:hunter2@{place}?nonsense=1"),
        source("mysql://epiroute:hunter2@{place}"),
        'farms = "postgresql://epiroute:hunter2@{place}"',
        '[farms]\nurl = "postgresql://epiroute:hunter2@{place}"',
        '[farms]\nulr = "postgresql://epiroute:hunter2@{place}"',
        '[farms]\nurl = "postgresql://epiroute:hunter2@{place}',
    ],
)
def test_no_error_shows_a_password(folder, postgres, toml):
    with pytest.raises(InputError) as raised:
        folder.load(toml.format(place=f"127.0.0.1:{postgres.port}/postgres"))
    assert "hunter2" not in "".join(traceback.format_exception(raised.value))


def test_too_many_rows(folder, postgres_url):
    assert "limit of 1,000,000 rows" in folder.refusal(
        source(postgres_url, "select generate_series(1, 1000001) as id")
    )


def test_an_unset_variable_is_named(folder):
    assert "EPIROUTE_NO_SUCH is not set" in folder.refusal(source("${EPIROUTE_NO_SUCH}"))


def test_sqlite(folder, sqlite_file):
    assert meaning(folder.load(source(f"sqlite:///{sqlite_file.name}"))) == MEANT
    assert "there is no file" in folder.refusal(source("sqlite:///none.db"))


@pytest.mark.parametrize(
    "query", ["delete from farms returning *", "attach '{copy}' as b", "vacuum into '{copy}'", "selct"]
)
def test_sqlite_is_never_written(folder, sqlite_file, query):
    before = sqlite_file.read_bytes()
    copy = folder.path / "copy.db"
    assert "the query failed" in folder.refusal(
        source(f"sqlite:///{sqlite_file.name}", query.format(copy=copy.as_posix()))
    )
    assert (sqlite_file.read_bytes(), copy.exists()) == (before, False)


def test_a_query_on_a_geopackage(folder):
    write_layer(folder.path / "farms.gpkg", [shapely.Point(493_760, 303_130)], {"id": ["007"]}, "EPSG:27700")
    assert folder.load(source("sqlite:///farms.gpkg")).farms[0].position == pytest.approx(
        MEANT[0][2], abs=5e-5
    )
